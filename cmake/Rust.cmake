# Builds the Rust crates in LLN_CARGO_DIR, and links their static library into the module.

find_program(CARGO cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT CARGO)
  message(FATAL_ERROR "lln's protocols are written in Rust, and cargo is missing: install it with rustup.")
endif()

# Defines lln-rust, the library with its bridge headers. The arguments go to `cargo build`.
function(lln_add_rust)
  set(archive "${LLN_CARGO_DIR}/release/liblln_ffi.a")
  set(bridge_dir "${CMAKE_CURRENT_BINARY_DIR}/bridge")
  file(GLOB bridges CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}/ffi" ffi/src/*bridge.rs)
  list(TRANSFORM bridges REPLACE "(.+)" "${LLN_CARGO_DIR}/cxxbridge/lln-ffi/\\1.h" OUTPUT_VARIABLE generated_headers)
  list(TRANSFORM bridges REPLACE "(.+)" "${bridge_dir}/lln-ffi/\\1.h" OUTPUT_VARIABLE bridge_headers)
  file(MAKE_DIRECTORY "${bridge_dir}/lln-ffi/src")

  # Cargo knows what is out of date, so it is always asked.
  add_custom_target(
    lln-cargo
    COMMAND "${CARGO}" build --release --locked --target-dir "${LLN_CARGO_DIR}" ${ARGN}
    COMMAND "${CMAKE_COMMAND}" -E copy_if_different ${generated_headers} "${bridge_dir}/lln-ffi/src"
    BYPRODUCTS "${archive}" ${bridge_headers}
    WORKING_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}"
    COMMENT "Checking the Rust crates"
    VERBATIM)

  add_library(lln-rust STATIC IMPORTED)
  set_target_properties(lln-rust PROPERTIES IMPORTED_LOCATION "${archive}")
  target_include_directories(lln-rust INTERFACE "${bridge_dir}")
  target_link_libraries(lln-rust INTERFACE ${CMAKE_DL_LIBS} pthread)
  add_dependencies(lln-rust lln-cargo)
endfunction()

# Links the Rust into a shared library that exports none of it, so that a program has one copy.
function(lln_link_rust target)
  target_link_libraries(${target} PRIVATE lln-rust)
  target_link_options(${target} PRIVATE LINKER:--exclude-libs,ALL LINKER:--gc-sections)
endfunction()
