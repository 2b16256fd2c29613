# The one build of all C++. `./llnsim` configures and runs it, or ns-3 does if this is its contrib/lln.

cmake_minimum_required(VERSION 3.22)

if(COMMAND build_lib)
  # ns-3 finds the modules that lln cannot do without by searching this very file for their names.
  set(required_modules
      ${libapplications} ${libenergy} ${libinternet} ${libinternet-apps} ${liblr-wpan} ${libsixlowpan})
  include(cmake/Contrib.cmake)
  return()
endif()

project(lln VERSION 0.1.0 LANGUAGES CXX)

set(NS3_PREFIX "" CACHE PATH "Where ns-3 is installed")
option(LLN_BUNDLE_NS3 "Install a copy of ns-3 too; for the one that ./llnsim fetches" OFF)
option(LLN_SANITIZE "Build the C++ with AddressSanitizer" OFF)
option(LLN_WERROR "Treat warnings as errors" OFF)
set(LLN_CARGO_DIR "${PROJECT_SOURCE_DIR}/target" CACHE PATH "Where cargo builds")

set(ns3_modules
    aodv applications core energy flow-monitor internet internet-apps lr-wpan mobility network
    propagation sixlowpan spectrum stats traffic-control wifi)
list(APPEND CMAKE_MODULE_PATH "${PROJECT_SOURCE_DIR}/cmake")
find_package(Ns3 REQUIRED COMPONENTS ${ns3_modules})
list(TRANSFORM ns3_modules PREPEND ns3:: OUTPUT_VARIABLE ns3_targets)
include(Sources)
include(Rust)
lln_add_rust()

set(CMAKE_CXX_STANDARD ${NS3_CXX_STANDARD})
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")
add_compile_options(-Wall -Wextra $<$<BOOL:${LLN_WERROR}>:-Werror>)
set(optimise -O2)
set(sanitizer "")
if(LLN_SANITIZE)
  set(optimise -O1)
  set(sanitizer -fsanitize=address)
  add_compile_options(${sanitizer} -O1 -g1 -fno-omit-frame-pointer)
  add_link_options(${sanitizer})
endif()

# Programs include the public headers as "ns3/NAME.h", or all as "ns3/lln-module.h", as they do ns-3's own.
set(all_headers "// Every public header of lln.\n")
foreach(header IN LISTS public_headers)
  get_filename_component(name "${header}" NAME)
  file(CONFIGURE OUTPUT "include/ns3/${name}" CONTENT "#include \"${PROJECT_SOURCE_DIR}/${header}\"\n")
  string(APPEND all_headers "#include \"ns3/${name}\"\n")
endforeach()
file(CONFIGURE OUTPUT include/ns3/lln-module.h CONTENT "${all_headers}")

add_library(lln SHARED ${module_sources})
target_include_directories(lln PUBLIC "$<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>")
target_link_libraries(lln PUBLIC ${ns3_targets})
target_link_options(lln PRIVATE LINKER:--no-undefined)
target_compile_options(lln PRIVATE ${optimise} -fno-semantic-interposition)
lln_link_rust(lln)

# Parsing ns-3's headers takes longer than compiling most of our files.
set(common_headers
    <any> <filesystem> <ns3/lr-wpan-mac.h> <ns3/lr-wpan-net-device.h> <ns3/node-container.h> <ns3/packet.h>
    <ns3/random-variable-stream.h> <ns3/simulator.h> <ns3/spectrum-channel.h> <ns3/string.h> <ns3/uinteger.h>)
target_precompile_headers(lln PRIVATE ${common_headers})

# A program that shares the precompiled header of `donor`, which has the same flags.
function(lln_program name donor)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE lln)
  if(name STREQUAL donor)
    target_precompile_headers(${name} PRIVATE ${common_headers})
  else()
    target_precompile_headers(${name} REUSE_FROM ${donor})
  endif()
endfunction()

# A program's copies of ns-3's templates replace those in the libraries, so whatever is timed is
# optimised, however little it does itself.
file(GLOB runner_sources CONFIGURE_DEPENDS ns3-module/runner/*.cc)
lln_program(lln-runner lln-runner ${runner_sources})
target_compile_options(lln-runner PRIVATE ${optimise})
set_source_files_properties(ns3-module/runner/main.cc PROPERTIES COMPILE_DEFINITIONS LLN_NS3_VERSION="${NS3_VERSION}")

file(GLOB bench_sources CONFIGURE_DEPENDS ns3-module/bench/*.cc)
foreach(source IN LISTS bench_sources)
  get_filename_component(name "${source}" NAME_WE)
  lln_program(bench-${name} lln-runner "${source}")
  target_compile_options(bench-${name} PRIVATE ${optimise})
endforeach()

# The examples and tests are built for a short compile.
if(scratch_sources)
  list(GET scratch_sources 0 first)
  get_filename_component(first "${first}" NAME_WE)
  set(donor scratch-${first})
else()
  set(donor lln-test)
endif()
foreach(source IN LISTS scratch_sources)
  get_filename_component(name "${source}" NAME_WE)
  lln_program(scratch-${name} ${donor} "${source}")
endforeach()
lln_program(lln-test ${donor} ${test_sources})

include(ScratchFlags)
lln_write_scratch_flags(share/lln/scratch-flags.txt "${PROJECT_BINARY_DIR}" "${NS3_INCLUDE_DIR}" "${NS3_LIBRARY_DIR}"
                        "${NS3_MODULES}")
include(Install)
