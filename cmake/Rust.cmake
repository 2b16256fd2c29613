# Builds the Rust workspace, and defines lln-rust: the static library with its bridge header.

find_program(CARGO cargo REQUIRED)
set(LLN_CARGO_DIR "${PROJECT_SOURCE_DIR}/target" CACHE PATH "Where cargo builds")

set(rust_archive "${LLN_CARGO_DIR}/release/liblln_ffi.a")
set(bridge_dir "${CMAKE_CURRENT_BINARY_DIR}/bridge")
file(GLOB bridges CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}/ffi" "${PROJECT_SOURCE_DIR}/ffi/src/*bridge.rs")
list(TRANSFORM bridges REPLACE "(.+)" "${LLN_CARGO_DIR}/cxxbridge/lln-ffi/\\1.h" OUTPUT_VARIABLE generated_headers)
list(TRANSFORM bridges REPLACE "(.+)" "${bridge_dir}/lln-ffi/\\1.h" OUTPUT_VARIABLE bridge_headers)
file(MAKE_DIRECTORY "${bridge_dir}/lln-ffi/src")

# Cargo knows what is out of date, so it is always asked.
add_custom_target(
  lln-cargo
  COMMAND "${CARGO}" build --release --locked --target-dir "${LLN_CARGO_DIR}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different ${generated_headers} "${bridge_dir}/lln-ffi/src"
  BYPRODUCTS "${rust_archive}" ${bridge_headers}
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Checking the Rust crates"
  VERBATIM)

add_library(lln-rust STATIC IMPORTED)
set_target_properties(lln-rust PROPERTIES IMPORTED_LOCATION "${rust_archive}")
target_include_directories(lln-rust INTERFACE "${bridge_dir}")
target_link_libraries(lln-rust INTERFACE ${CMAKE_DL_LIBS} pthread)
add_dependencies(lln-rust lln-cargo)
