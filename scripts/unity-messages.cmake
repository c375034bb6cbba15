# For CMAKE_PROJECT_INCLUDE. These type supports are each compiled as one unit, which reads the
# middleware's headers once and not for every message. The other generated sources would clash.
function(unite_type_supports)
  foreach(kind c cpp fastrtps_c fastrtps_cpp)
    if(TARGET ${PROJECT_NAME}__rosidl_typesupport_${kind})
      set_target_properties(${PROJECT_NAME}__rosidl_typesupport_${kind}
        PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    endif()
  endforeach()
endfunction()
cmake_language(DEFER CALL unite_type_supports)
