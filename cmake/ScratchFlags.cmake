# Writes the file from which `llnsim scratch` learns how to build a program. After a line with the
# format's version, each line is `compile WORD` or `link WORD`, in which {prefix} stands for the
# folder that holds bin/lln-runner, wherever that has been moved.

function(lln_write_scratch_flags file library_dir ns3_include_dir ns3_library_dir modules)
  set(compile -std=gnu++${NS3_CXX_STANDARD} ${sanitizer} "-I{prefix}/include")
  # Naming /usr/include would put it before the C++ library's own folders, which breaks #include_next.
  if(NOT ns3_include_dir IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
    list(APPEND compile -isystem "${ns3_include_dir}")
  endif()
  foreach(definition IN LISTS NS3_DEFINITIONS)
    list(APPEND compile -D${definition})
  endforeach()

  set(link "-L${library_dir}" "-L${ns3_library_dir}" -Xlinker "-rpath=${library_dir}:${ns3_library_dir}")
  # A type that is only named, as in "ns3::ConstantRateWifiManager", must be loaded all the same. That
  # costs start-up time, so other modules than lln's own are linked only if the program calls them.
  list(APPEND link -Wl,--no-as-needed -llln)
  list(REMOVE_ITEM modules ${ns3_modules})
  foreach(module IN LISTS ns3_modules ITEMS "" ${modules})
    if(module)
      get_target_property(library ns3::${module} IMPORTED_LOCATION)
      get_filename_component(library "${library}" NAME)
      list(APPEND link -l:${library})
    else()
      list(APPEND link -Wl,--as-needed)
    endif()
  endforeach()
  foreach(library IN LISTS NS3_SYSTEM_LIBRARIES)
    list(APPEND link -l${library})
  endforeach()

  list(JOIN compile "\ncompile " compile)
  list(JOIN link "\nlink " link)
  file(CONFIGURE OUTPUT "${file}" CONTENT "lln-scratch-flags 1\ncompile @compile@\nlink @link@\n" @ONLY)
endfunction()
