# The fuzzer of the headers that C++ reads. tests/fuzz builds it, with clang.

cmake_minimum_required(VERSION 3.22)
project(lln-fuzz-headers LANGUAGES CXX)

set(root "${PROJECT_SOURCE_DIR}/../..")
list(APPEND CMAKE_MODULE_PATH "${root}/cmake")
find_package(Ns3 REQUIRED COMPONENTS core internet network)

set(sources model/lln-ipv4-frame-header.cc model/lln-ipv6-headers.cc model/lln-reassembler.cc model/lln-tags.cc
            test/lln-wire-checks.cc)
list(TRANSFORM sources PREPEND "${root}/ns3-module/")
add_executable(lln-fuzz-headers main.cc ${sources})
set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
target_compile_options(lln-fuzz-headers PRIVATE -O1 -g1 ${sanitizers})
target_link_options(lln-fuzz-headers PRIVATE ${sanitizers})
target_link_libraries(lln-fuzz-headers PRIVATE ns3::core ns3::internet ns3::network)
