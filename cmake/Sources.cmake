# Lists the files that both builds compile, relative to the project's root: module_sources,
# public_headers, test_sources and scratch_sources.

function(lln_glob variable)
  file(GLOB files CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" ${ARGN})
  set(${variable} ${files} PARENT_SCOPE)
endfunction()

lln_glob(module_sources ns3-module/model/*.cc ns3-module/helper/*.cc)
lln_glob(module_headers ns3-module/model/*.h ns3-module/helper/*.h)
lln_glob(test_sources ns3-module/test/*.cc)
lln_glob(scratch_sources scratch/*.cc)

set(public_headers "")
foreach(header IN LISTS module_headers)
  file(STRINGS "${header}" private LIMIT_COUNT 1 REGEX "^// Private to the module")
  if(NOT private)
    list(APPEND public_headers "${header}")
  endif()
endforeach()
