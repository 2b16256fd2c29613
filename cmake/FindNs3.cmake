# Finds an installed ns-3 under NS3_PREFIX. ns-3's own CMake files are not used: those of its wheel
# name paths of the machine that built it.
#
# Sets NS3_VERSION and NS3_CXX_STANDARD, and defines ns3::MODULE for each component.

find_path(NS3_INCLUDE_DIR ns3/lr-wpan-mac.h PATHS "${NS3_PREFIX}/include" NO_DEFAULT_PATH)
file(GLOB ns3_cores "${NS3_PREFIX}/lib*/libns3*-core*.so" "${NS3_PREFIX}/lib/*/libns3*-core*.so")
if(NOT NS3_INCLUDE_DIR OR NOT ns3_cores)
  message(FATAL_ERROR "There is no ns-3 with lr-wpan under NS3_PREFIX (${NS3_PREFIX}). "
                      "It needs include/ns3 and shared libraries. ./llnsim fetches one if NS3_PREFIX is unset.")
endif()
list(GET ns3_cores 0 ns3_core)

# The version is in the name of the library, or of the file that it links to.
file(REAL_PATH "${ns3_core}" ns3_core_file)
get_filename_component(ns3_core_name "${ns3_core_file}" NAME)
if(ns3_core_name MATCHES "(libns3\\.|\\.so\\.)([0-9][0-9])")
  set(NS3_VERSION "3.${CMAKE_MATCH_2}")
else()
  message(FATAL_ERROR "Cannot tell the ns-3 release from ${ns3_core_name}. Use ns-3 3.44 or 3.48.")
endif()
if(NS3_VERSION VERSION_LESS 3.44)
  message(FATAL_ERROR "ns-3 ${NS3_VERSION} has an older lr-wpan API. Use ns-3 3.44 or 3.48.")
endif()

add_library(ns3::headers INTERFACE IMPORTED)
target_include_directories(ns3::headers INTERFACE "${NS3_INCLUDE_DIR}")
target_compile_definitions(ns3::headers INTERFACE NS3_LOG_ENABLE NS3_ASSERT_ENABLE)
set(NS3_CXX_STANDARD 20)
if(NS3_VERSION VERSION_GREATER_EQUAL 3.46)
  set(NS3_CXX_STANDARD 23)
  target_link_libraries(ns3::headers INTERFACE stdc++exp)
endif()

get_filename_component(NS3_LIBRARY_DIR "${ns3_core}" DIRECTORY)
get_filename_component(ns3_core_link "${ns3_core}" NAME)
foreach(module IN LISTS Ns3_FIND_COMPONENTS)
  string(REPLACE "-core" "-${module}" ns3_file "${ns3_core_link}")
  if(NOT EXISTS "${NS3_LIBRARY_DIR}/${ns3_file}")
    message(FATAL_ERROR "The ns-3 under ${NS3_PREFIX} was built without its ${module} module, which lln needs.")
  endif()
  add_library(ns3::${module} SHARED IMPORTED)
  set_target_properties(ns3::${module} PROPERTIES IMPORTED_LOCATION "${NS3_LIBRARY_DIR}/${ns3_file}")
  target_link_libraries(ns3::${module} INTERFACE ns3::headers)
endforeach()
set(Ns3_FOUND TRUE)
