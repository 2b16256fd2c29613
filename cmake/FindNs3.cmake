# Finds an installed ns-3 under NS3_PREFIX. ns-3's own CMake files are not used: those of its wheel
# name paths of the machine that built it.
#
# Sets NS3_VERSION, NS3_CXX_STANDARD, NS3_INCLUDE_DIR, NS3_LIBRARY_DIR and NS3_MODULES, and defines
# ns3::MODULE for each module. The components are the modules that must be there.

set(NS3_INCLUDE_DIR "${NS3_PREFIX}/include")
file(GLOB ns3_cores "${NS3_PREFIX}/lib*/libns3*-core*.so" "${NS3_PREFIX}/lib/*/libns3*-core*.so")
list(FILTER ns3_cores EXCLUDE REGEX "-core-test[^/]*$")
if(NOT EXISTS "${NS3_INCLUDE_DIR}/ns3/lr-wpan-mac.h" OR NOT ns3_cores)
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

set(NS3_CXX_STANDARD 20)
set(NS3_DEFINITIONS NS3_LOG_ENABLE NS3_ASSERT_ENABLE)
set(NS3_SYSTEM_LIBRARIES "")
if(NS3_VERSION VERSION_GREATER_EQUAL 3.46)
  set(NS3_CXX_STANDARD 23)
  # Fatal errors print a std::stacktrace where the C++ library has one, which it keeps apart.
  execute_process(COMMAND "${CMAKE_CXX_COMPILER}" -print-file-name=libstdc++exp.a
                  OUTPUT_VARIABLE ns3_stacktrace OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(IS_ABSOLUTE "${ns3_stacktrace}")
    set(NS3_SYSTEM_LIBRARIES stdc++exp)
  endif()
endif()
if(NOT TARGET ns3::headers)
  add_library(ns3::headers INTERFACE IMPORTED)
  target_include_directories(ns3::headers INTERFACE "${NS3_INCLUDE_DIR}")
  target_compile_definitions(ns3::headers INTERFACE ${NS3_DEFINITIONS})
  target_compile_features(ns3::headers INTERFACE cxx_std_${NS3_CXX_STANDARD})
  target_link_libraries(ns3::headers INTERFACE ${NS3_SYSTEM_LIBRARIES})
endif()

# Each module's library is named as the core's, with the same release and build profile.
get_filename_component(NS3_LIBRARY_DIR "${ns3_core}" DIRECTORY)
get_filename_component(ns3_core_link "${ns3_core}" NAME)
string(REGEX MATCH "^(.*-)core(.*)$" ns3_core_link "${ns3_core_link}")
set(ns3_before "${CMAKE_MATCH_1}")
set(ns3_after "${CMAKE_MATCH_2}")
file(GLOB ns3_files RELATIVE "${NS3_LIBRARY_DIR}" "${NS3_LIBRARY_DIR}/${ns3_before}*${ns3_after}")
set(NS3_MODULES "")
foreach(ns3_file IN LISTS ns3_files)
  string(REGEX REPLACE "^${ns3_before}(.*)${ns3_after}$" "\\1" ns3_module "${ns3_file}")
  # An ns-3 that was built with lln as a contrib module has a copy of it, which must not be loaded too.
  if(ns3_module STREQUAL "lln" OR NOT EXISTS "${NS3_INCLUDE_DIR}/ns3/${ns3_module}-module.h")
    continue()
  endif()
  list(APPEND NS3_MODULES ${ns3_module})
  if(NOT TARGET ns3::${ns3_module})
    add_library(ns3::${ns3_module} SHARED IMPORTED)
    set_target_properties(ns3::${ns3_module} PROPERTIES IMPORTED_LOCATION "${NS3_LIBRARY_DIR}/${ns3_file}")
    target_link_libraries(ns3::${ns3_module} INTERFACE ns3::headers)
  endif()
endforeach()

foreach(ns3_module IN LISTS Ns3_FIND_COMPONENTS)
  if(NOT ns3_module IN_LIST NS3_MODULES)
    message(FATAL_ERROR "The ns-3 under ${NS3_PREFIX} was built without its ${ns3_module} module, which lln needs.")
  endif()
endforeach()
set(Ns3_FOUND TRUE)
