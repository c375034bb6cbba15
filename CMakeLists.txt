cmake_minimum_required(VERSION 3.20)
project(feature_tracker)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter Development)
find_package(pybind11 CONFIG REQUIRED)
ament_get_python_install_dir(python_dir)

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces}
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

# CMake will not export an include folder under the source folder, which is where NumPy's is when
# the virtual environment lies in the checkout.
set(generated ${PROJECT_NAME}__rosidl_generator_py)
get_target_property(exported ${generated} INTERFACE_INCLUDE_DIRECTORIES)
if(exported)
  list(TRANSFORM exported REPLACE "^/.+" "$<BUILD_INTERFACE:\\0>")
  set_target_properties(${generated} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${exported}")
endif()

set(PREBUILT_KERNELS "" CACHE FILEPATH "A _native module to install in place of compiling one")
if(PREBUILT_KERNELS)
  install(FILES "${PREBUILT_KERNELS}" DESTINATION "${python_dir}/${PROJECT_NAME}")
else()
  file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS native/*.cpp)
  pybind11_add_module(_native NO_EXTRAS ${kernel_sources})
  target_compile_features(_native PRIVATE cxx_std_17)
  file(STRINGS native/compiler_flags.txt kernel_flags REGEX "^-")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS native/compiler_flags.txt)
  target_compile_options(_native PRIVATE ${kernel_flags})
  install(TARGETS _native DESTINATION "${python_dir}/${PROJECT_NAME}")
endif()

install(DIRECTORY msg/ DESTINATION "${python_dir}/${PROJECT_NAME}/io/formats/definitions")
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "__pycache__" EXCLUDE)

function(install_executable name module destination)
  configure_file(scripts/executable.in "executables/${name}" @ONLY)
  file(CHMOD "${PROJECT_BINARY_DIR}/executables/${name}" PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS "${PROJECT_BINARY_DIR}/executables/${name}" DESTINATION "${destination}")
endfunction()

foreach(node point_tracker object_tracker figure_tracker visual_odometry replay)
  install_executable(${node} ros.nodes.${node} lib/${PROJECT_NAME})
endforeach()
install(PROGRAMS examples/follow_object.py DESTINATION lib/${PROJECT_NAME})
install_executable(feature-tracker cli.main bin)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # One test for each folder. That of the nodes also runs those in test/launch_tests.
  file(GLOB suites RELATIVE "${PROJECT_SOURCE_DIR}/test" test/*)
  list(FILTER suites EXCLUDE REGEX "^(__pycache__|conftest.py|launch_tests|support)$")
  foreach(suite ${suites})
    get_filename_component(name ${suite} NAME_WE)
    ament_add_pytest_test(${name} test/${suite} TIMEOUT 1800)
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# ament_python_install_package would clash with the generated package of the same name. Our
# __init__.py must replace the generator's empty one, which from Lyrical on is installed by
# ament_package(), so this comes last.
install(
  DIRECTORY ${PROJECT_NAME}/
  DESTINATION "${python_dir}/${PROJECT_NAME}"
  PATTERN "*.pyc" EXCLUDE
  PATTERN "*.so" EXCLUDE
  PATTERN "__pycache__" EXCLUDE
  PATTERN "definitions" EXCLUDE)
