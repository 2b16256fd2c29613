# The build inside an ns-3 source tree, with ns-3's own functions: the module, its test suites, and
# scratch/ as its examples.

if(NS3_STATIC OR NS3_MONOLIB)
  message(FATAL_ERROR "lln needs ns-3's shared libraries, one for each module. "
                      "Configure without --enable-static and --enable-monolib, or with --disable-modules lln.")
endif()
if(NS3_VER MATCHES "^3\\.[0-9]+" AND NS3_VER VERSION_LESS 3.44)
  message(FATAL_ERROR "ns-3 ${NS3_VER} has an older lr-wpan API than lln needs. Use ns-3 3.44 or 3.48.")
endif()

set(LLN_CARGO_DIR "${CMAKE_CURRENT_BINARY_DIR}/cargo" CACHE PATH "Where cargo builds lln's crates")
include("${CMAKE_CURRENT_LIST_DIR}/Sources.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/Rust.cmake")
lln_add_rust(--package lln-ffi)
list(FILTER test_sources EXCLUDE REGEX "/main\\.cc$")

# Without an optional module, the examples and tests that include one of its headers are left out,
# unless they ask for LLN_WITHOUT_<MODULE> and so manage without it.
set(optional_modules "")
set(without "")
foreach(module aodv flow-monitor wifi)
  if(module IN_LIST ns3-all-enabled-modules)
    list(APPEND optional_modules ${module})
    continue()
  endif()
  string(MAKE_C_IDENTIFIER "LLN_WITHOUT_${module}" macro)
  string(TOUPPER "${macro}" macro)
  list(APPEND without ${macro})
  set(left_out "")
  foreach(source IN LISTS test_sources scratch_sources)
    file(READ "${source}" text)
    if(text MATCHES "#include \"ns3/([a-z]+-)?${module}-" AND NOT text MATCHES "${macro}")
      list(REMOVE_ITEM test_sources "${source}")
      list(REMOVE_ITEM scratch_sources "${source}")
      list(APPEND left_out "${source}")
    endif()
  endforeach()
  if(module STREQUAL "wifi")
    list(PREPEND left_out "routing over Wi-Fi and its tests")
  endif()
  if(left_out)
    list(JOIN left_out ", " left_out)
    message(STATUS "lln: ${module} is not enabled, which leaves out ${left_out}")
  endif()
endforeach()
set_source_files_properties(ns3-module/model/lln-ipv4-carrier.cc ${test_sources}
                            PROPERTIES COMPILE_DEFINITIONS "${without}")

build_lib(
  LIBNAME lln
  SOURCE_FILES ${module_sources}
  HEADER_FILES ${public_headers}
  LIBRARIES_TO_LINK ${required_modules} ${optional_modules}
  TEST_SOURCES ${test_sources})
lln_link_rust(lln)

if(ENABLE_EXAMPLES)
  # build_lib_example expects to be called from within build_lib, which names the module so.
  set(BLIB_LIBNAME lln)
  foreach(source IN LISTS scratch_sources)
    get_filename_component(name "${source}" NAME_WE)
    build_lib_example(NAME lln-${name} SOURCE_FILES "${source}" LIBRARIES_TO_LINK ${required_modules} ${optional_modules})
  endforeach()
endif()
