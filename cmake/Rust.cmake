# Builds the Rust workspace, and defines lln-rust: the static library with its bridge header.

find_program(CARGO cargo REQUIRED)
set(LLN_CARGO_DIR "${PROJECT_SOURCE_DIR}/target" CACHE PATH "Where cargo builds")

set(rust_archive "${LLN_CARGO_DIR}/release/liblln_ffi.a")
set(bridge_dir "${CMAKE_CURRENT_BINARY_DIR}/bridge")
set(bridge_header "lln-ffi/src/bridge.rs.h")
file(MAKE_DIRECTORY "${bridge_dir}/lln-ffi/src")

# Cargo knows what is out of date, so it is always asked.
add_custom_target(
  lln-cargo
  COMMAND "${CARGO}" build --release --locked --target-dir "${LLN_CARGO_DIR}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${LLN_CARGO_DIR}/cxxbridge/${bridge_header}"
          "${bridge_dir}/${bridge_header}"
  BYPRODUCTS "${rust_archive}" "${bridge_dir}/${bridge_header}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Checking the Rust crates"
  VERBATIM)

add_library(lln-rust STATIC IMPORTED)
set_target_properties(lln-rust PROPERTIES IMPORTED_LOCATION "${rust_archive}")
target_include_directories(lln-rust INTERFACE "${bridge_dir}")
target_link_libraries(lln-rust INTERFACE ${CMAKE_DL_LIBS} pthread)
add_dependencies(lln-rust lln-cargo)
