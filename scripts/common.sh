# Sourced by the other scripts. Everything that they write goes under .build in the checkout.
# Links are resolved, since the environments hold their own paths.
root=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
build=$root/.build
export PIP_CACHE_DIR=$build/cache PIP_DISABLE_PIP_VERSION_CHECK=1 COLCON_HOME=$build/colcon-home
# WHEELS=kilted takes that distribution in place of Jazzy, in folders of its own.
wheels=$build/wheels${WHEELS:+-$WHEELS}

fail() {
  echo "error: $*" >&2
  exit 2
}

# Waits until no other script is setting up the same ROS, and keeps the others out until `unlock`
# or the end of this one. The scripts that this one calls meanwhile share its lock.
lock() {
  local file=$build/$(enter_ros; echo "${workspace##*/}").lock
  [[ ${FEATURE_TRACKER_LOCK:-} != "$file" ]] && command -v flock > /dev/null || return 0
  mkdir -p "$build"
  exec {lock_descriptor}> "$file"
  flock -n "$lock_descriptor" || { echo "Waiting for another build in $build" >&2; flock "$lock_descriptor"; }
  export FEATURE_TRACKER_LOCK=$file
}

unlock() {
  [[ -z ${lock_descriptor:-} ]] || { exec {lock_descriptor}>&-; unset FEATURE_TRACKER_LOCK; }
}

# A checkout's own wheel environment does not count, so that the scripts can call each other.
ros_is_sourced() {
  [[ -n ${AMENT_PREFIX_PATH:-} && $AMENT_PREFIX_PATH != *"$build/wheels"* ]]
}

# Sets `workspace`, and puts ROS, colcon and Python on the paths.
enter_ros() {
  if ros_is_sourced; then
    workspace=$build/with-${ROS_DISTRO:-ros}
    export PYTHONPATH=${PYTHONPATH:+$PYTHONPATH:}$workspace/extras
  else
    workspace=$build/with-${wheels##*/}
    export PATH=$wheels/bin:$PATH AMENT_PREFIX_PATH=$wheels
    # A trial installation must not join a robot's network unless it is told to.
    export ROS_AUTOMATIC_DISCOVERY_RANGE=${ROS_AUTOMATIC_DISCOVERY_RANGE:-LOCALHOST}
    export ROS_HOME=${ROS_HOME:-$build/ros-home}
  fi
}

# BLAS threads that spin would take another test's core, and images that are handed back to the
# system after each frame would cost page faults. The tests start hundreds of processes, each of
# which would compile its imports again if bytecode were not kept.
tune_for_tests() {
  unset PYTHONDONTWRITEBYTECODE
  export PYTHONPYCACHEPREFIX=$build/bytecode
  export OPENBLAS_NUM_THREADS=1 MALLOC_TRIM_THRESHOLD_=134217728 MALLOC_MMAP_THRESHOLD_=33554432
}

# Usage: compile_kernels OUTPUT COMPILER FLAG... The bindings are most of the compiler's work and
# hold no vector code, so they are not optimised.
compile_kernels() {
  local output=$1 objects=$1.objects source
  shift
  mkdir -p "$objects"
  for source in $(find "$root/native" -name '*.cpp'); do
    "$@" -std=c++17 -fPIC -fvisibility=hidden -Wall -Wextra -Werror \
      $([[ $source != */bindings/* ]] || echo -O0) -c "$source" -o "$objects/${source##*/}.o"
  done
  "$@" -shared "$objects"/*.o -o "$output"
  rm -r "$objects"
}
