# SLEEF ships no CMake package in all versions. This gives it as the target stepdyn::sleef.
find_path(STEPDYN_SLEEF sleef.h)
find_library(STEPDYN_SLEEF_LIBRARY sleef HINTS ${STEPDYN_SLEEF}/../lib)
if(STEPDYN_SLEEF)
  file(STRINGS ${STEPDYN_SLEEF}/sleef.h version_lines REGEX "define SLEEF_VERSION_")
  string(REGEX MATCHALL "[0-9]+" version_parts "${version_lines}")
  list(JOIN version_parts . StepdynSLEEF_VERSION)
endif()

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(StepdynSLEEF VERSION_VAR StepdynSLEEF_VERSION
  REQUIRED_VARS STEPDYN_SLEEF_LIBRARY STEPDYN_SLEEF)

if(StepdynSLEEF_FOUND AND NOT TARGET stepdyn::sleef)
  add_library(stepdyn::sleef INTERFACE IMPORTED GLOBAL)
  target_include_directories(stepdyn::sleef INTERFACE ${STEPDYN_SLEEF})
  target_link_libraries(stepdyn::sleef INTERFACE ${STEPDYN_SLEEF_LIBRARY})
endif()
