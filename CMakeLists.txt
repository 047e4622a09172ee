# Nothing is compiled: cmake -B build && cmake --install build
cmake_minimum_required(VERSION 3.16)
project(gr-voronoi LANGUAGES NONE)

# The first Python on the path need not be the one that GNU Radio was built for.
set(candidates "${PYTHON_EXECUTABLE}")
if(NOT PYTHON_EXECUTABLE)
  string(REPLACE ":" ";" folders "$ENV{PATH}")
  list(TRANSFORM folders APPEND "/python3" OUTPUT_VARIABLE candidates)
endif()
foreach(candidate IN LISTS candidates)
  execute_process(COMMAND "${candidate}" -c "from gnuradio import gr"
                  RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(NOT failed)
    set(python "${candidate}")
    break()
  endif()
endforeach()
if(NOT python)
  message(FATAL_ERROR "No Python imports GNU Radio. Install it (apt install gnuradio), "
                      "or name its Python with -DPYTHON_EXECUTABLE=...")
endif()
foreach(module numba platformdirs bs4)
  execute_process(COMMAND "${python}" -c "import ${module}"
                  RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
  if(failed)
    string(REPLACE "bs4" "beautifulsoup4" package "${module}")
    message(SEND_ERROR "${python} has no ${package}. Install it: apt install python3-${module}, "
                       "or conda install ${package}")
  endif()
endforeach()

execute_process(
  COMMAND "${python}" -c "import os, sysconfig
paths = sysconfig.get_paths()
print(paths['data'], os.path.relpath(paths['purelib'], paths['data']), sep=';', end='')"
  OUTPUT_VARIABLE answer)
list(GET answer 0 python_prefix)
list(GET answer 1 python_dir)
if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
  set(CMAKE_INSTALL_PREFIX "${python_prefix}" CACHE PATH "Where to install" FORCE)
endif()
set(GR_PYTHON_DIR "${python_dir}" CACHE STRING "Python packages, relative to the prefix")
message(STATUS "Installing for ${python} into ${CMAKE_INSTALL_PREFIX}")
if(NOT CMAKE_INSTALL_PREFIX STREQUAL python_prefix)
  message(STATUS "GNU Radio may not look there: run 'gr_voronoi grc --install' afterwards")
endif()

install(DIRECTORY gr-voronoi/gnuradio/voronoi DESTINATION "${GR_PYTHON_DIR}/gnuradio"
        PATTERN "__pycache__" EXCLUDE)
install(DIRECTORY grc DESTINATION "${GR_PYTHON_DIR}/gnuradio/voronoi")
install(DIRECTORY grc/ DESTINATION share/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION share/gnuradio/examples/voronoi FILES_MATCHING PATTERN "*.grc")

# The command finds the package from its own place, so that it works under any prefix.
file(WRITE "${CMAKE_BINARY_DIR}/gr_voronoi" "#!${python}
import os
import sys

prefix = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
sys.path.insert(0, os.path.join(prefix, r'${GR_PYTHON_DIR}'))

from gnuradio.voronoi.cli import main

if __name__ == '__main__':
    sys.exit(main())
")
install(PROGRAMS "${CMAKE_BINARY_DIR}/gr_voronoi" DESTINATION bin)

file(WRITE "${CMAKE_BINARY_DIR}/uninstall.cmake" [[
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/install_manifest.txt" installed)
file(REMOVE ${installed})
# The package's folder also holds Python's caches, and would still import if it stayed.
list(FILTER installed INCLUDE REGEX "/gnuradio/voronoi/__init__.py$")
foreach(marker IN LISTS installed)
  get_filename_component(package "${marker}" DIRECTORY)
  file(REMOVE_RECURSE "${package}")
endforeach()
]])
add_custom_target(uninstall COMMAND "${CMAKE_COMMAND}" -P "${CMAKE_BINARY_DIR}/uninstall.cmake")
