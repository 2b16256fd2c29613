# The one build of all C++. `./llnsim` configures and runs it.

cmake_minimum_required(VERSION 3.22)
project(lln VERSION 0.1.0 LANGUAGES CXX)

set(NS3_PREFIX "" CACHE PATH "Where ns-3 is installed")
option(LLN_WERROR "Treat warnings as errors" OFF)

set(ns3_modules
    aodv applications core energy flow-monitor internet internet-apps lr-wpan mobility network
    propagation sixlowpan spectrum stats traffic-control wifi)
list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
find_package(Ns3 REQUIRED COMPONENTS ${ns3_modules})
list(TRANSFORM ns3_modules PREPEND ns3:: OUTPUT_VARIABLE ns3_targets)
include(Rust)

set(CMAKE_CXX_STANDARD ${NS3_CXX_STANDARD})
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
add_compile_options(-Wall -Wextra $<$<BOOL:${LLN_WERROR}>:-Werror>)

# Programs include the public headers as "ns3/NAME.h", as they do ns-3's own.
file(GLOB module_sources CONFIGURE_DEPENDS ns3-module/model/*.cc ns3-module/helper/*.cc)
file(GLOB module_headers CONFIGURE_DEPENDS ns3-module/model/*.h ns3-module/helper/*.h)
foreach(header IN LISTS module_headers)
  file(STRINGS "${header}" private LIMIT_COUNT 1 REGEX "^// Private to the module")
  if(NOT private)
    get_filename_component(name "${header}" NAME)
    file(CONFIGURE OUTPUT "include/ns3/${name}" CONTENT "#include \"${header}\"\n")
  endif()
endforeach()

add_library(lln SHARED ${module_sources})
target_include_directories(lln PUBLIC "${PROJECT_BINARY_DIR}/include")
target_link_libraries(lln PUBLIC ${ns3_targets} PRIVATE lln-rust)
target_link_options(lln PRIVATE LINKER:--exclude-libs,ALL LINKER:--gc-sections LINKER:--no-undefined)
target_compile_options(lln PRIVATE -O2 -fno-semantic-interposition)

# Parsing ns-3's headers takes longer than compiling most of our files.
set(common_headers
    <any> <filesystem> <ns3/lr-wpan-mac.h> <ns3/lr-wpan-net-device.h> <ns3/node-container.h> <ns3/packet.h>
    <ns3/random-variable-stream.h> <ns3/simulator.h> <ns3/spectrum-channel.h> <ns3/string.h> <ns3/uinteger.h>)
target_precompile_headers(lln PRIVATE ${common_headers})

# The programs only set a run up, so they are built for a short compile and share one header.
function(lln_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE lln)
  if(name STREQUAL "lln-runner")
    target_precompile_headers(${name} PRIVATE ${common_headers})
  else()
    target_precompile_headers(${name} REUSE_FROM lln-runner)
  endif()
endfunction()

file(GLOB runner_sources CONFIGURE_DEPENDS ns3-module/runner/*.cc)
lln_program(lln-runner ${runner_sources})
set_source_files_properties(ns3-module/runner/main.cc PROPERTIES COMPILE_DEFINITIONS LLN_NS3_VERSION="${NS3_VERSION}")

file(GLOB test_sources CONFIGURE_DEPENDS ns3-module/test/*.cc)
lln_program(lln-test ${test_sources})

file(GLOB bench_sources CONFIGURE_DEPENDS ns3-module/bench/*.cc)
foreach(source IN LISTS bench_sources)
  get_filename_component(name "${source}" NAME_WE)
  lln_program(bench-${name} "${source}")
endforeach()

file(GLOB scratch_sources CONFIGURE_DEPENDS scratch/*.cc)
foreach(source IN LISTS scratch_sources)
  get_filename_component(name "${source}" NAME_WE)
  lln_program(scratch-${name} "${source}")
endforeach()
