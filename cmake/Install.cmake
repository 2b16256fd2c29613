# What `cmake --install` and CPack put under a prefix. It names no path outside itself but that of an
# ns-3 that is not bundled, so it can be moved.

include(CMakePackageConfigHelpers)
set(staging "${PROJECT_BINARY_DIR}/to-install")

if(LLN_BUNDLE_NS3)
  # These wrap other projects' code, or need Python.
  set(bundled_modules ${NS3_MODULES})
  list(REMOVE_ITEM bundled_modules brite click openflow visualizer)
  # ns-3's wheel names the libraries that it brings along by a hash.
  file(GLOB bundled_files "${NS3_LIBRARY_DIR}/lib*-????????.so.*")
  foreach(module IN LISTS bundled_modules)
    get_target_property(library ns3::${module} IMPORTED_LOCATION)
    list(APPEND bundled_files "${library}")
  endforeach()
  install(FILES ${bundled_files} DESTINATION lib/lln/ns3/lib)
  install(DIRECTORY "${NS3_INCLUDE_DIR}/ns3" DESTINATION lib/lln/ns3/include)

  set(installed_ns3 "\${PACKAGE_PREFIX_DIR}/lib/lln/ns3")
  set(run_path "$ORIGIN/../lib/lln/ns3/lib")
  lln_write_scratch_flags("${staging}/scratch-flags.txt" "{prefix}/lib" "{prefix}/lib/lln/ns3/include"
                          "{prefix}/lib/lln/ns3/lib" "${bundled_modules}")
else()
  set(installed_ns3 "${NS3_PREFIX}")
  set(run_path "${NS3_LIBRARY_DIR}")
  lln_write_scratch_flags("${staging}/scratch-flags.txt" "{prefix}/lib" "${NS3_INCLUDE_DIR}" "${NS3_LIBRARY_DIR}"
                          "${NS3_MODULES}")
endif()

set_target_properties(lln lln-runner PROPERTIES INSTALL_RPATH "$ORIGIN/../lib;${run_path}")
install(TARGETS lln EXPORT lln-targets LIBRARY DESTINATION lib INCLUDES DESTINATION include)
install(TARGETS lln-runner RUNTIME DESTINATION bin)
install(PROGRAMS "${LLN_CARGO_DIR}/release/llnsim" DESTINATION bin)
install(FILES ${public_headers} "${PROJECT_BINARY_DIR}/include/ns3/lln-module.h" DESTINATION include/ns3)

configure_package_config_file(cmake/lln-config.cmake.in "${staging}/lln-config.cmake" INSTALL_DESTINATION lib/cmake/lln
                              NO_SET_AND_CHECK_MACRO NO_CHECK_REQUIRED_COMPONENTS_MACRO)
write_basic_package_version_file("${staging}/lln-config-version.cmake" COMPATIBILITY SameMinorVersion)
install(FILES "${staging}/lln-config.cmake" "${staging}/lln-config-version.cmake" cmake/FindNs3.cmake
        DESTINATION lib/cmake/lln)
install(EXPORT lln-targets NAMESPACE lln:: DESTINATION lib/cmake/lln)

find_program(PYTHON python3 REQUIRED)
add_custom_command(
  OUTPUT "${staging}/rust-crates.txt"
  COMMAND "${PYTHON}" tools/crate_licences.py "${CARGO}" "${staging}/rust-crates.txt"
  DEPENDS Cargo.lock tools/crate_licences.py
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Collecting the licences of the Rust crates"
  VERBATIM)
add_custom_target(lln-installable ALL DEPENDS "${staging}/rust-crates.txt")
add_dependencies(lln-installable lln-runner)

# The examples and the manual keep their places, so that its links work.
install(FILES README.md LICENSE.md "${staging}/scratch-flags.txt" DESTINATION share/lln)
install(DIRECTORY LICENSES docs python scenarios scratch DESTINATION share/lln USE_SOURCE_PERMISSIONS
        REGEX "/(__pycache__|build|results|[^/]*\\.egg-info|\\.[^/]*)$" EXCLUDE)
install(DIRECTORY ns3-module/doc DESTINATION share/lln/ns3-module)
install(DIRECTORY tools/wireshark DESTINATION share/lln/tools)
install(FILES "${staging}/rust-crates.txt" DESTINATION share/lln/LICENSES)

set(CPACK_GENERATOR TGZ)
set(CPACK_PACKAGE_FILE_NAME "lln-${PROJECT_VERSION}-ns${NS3_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR}")
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
