include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/stepdyn)

install(TARGETS stepdyn stepdyn_core EXPORT stepdynTargets)
install(DIRECTORY src/include/ analysis/include/ TYPE INCLUDE)
install(EXPORT stepdynTargets NAMESPACE stepdyn:: DESTINATION ${package_folder})
# Every later release keeps the interface, so any newer version will do.
write_basic_package_version_file(stepdynConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES src/packaging/stepdynConfig.cmake src/packaging/FindStepdynMPFR.cmake
  src/packaging/FindStepdynFLINT.cmake src/packaging/FindStepdynSLEEF.cmake
  ${PROJECT_BINARY_DIR}/stepdynConfigVersion.cmake DESTINATION ${package_folder})
install(FILES README.md LICENSE TYPE DOC)
install(DIRECTORY docs TYPE DOC USE_SOURCE_PERMISSIONS)
if(STEPDYN_PROGRAM)
  install(TARGETS stepdyn_program)
  install(TARGETS stepdyn_plots EXPORT stepdynPlotsTargets)
  install(DIRECTORY plots/include/ TYPE INCLUDE)
  install(EXPORT stepdynPlotsTargets NAMESPACE stepdyn:: DESTINATION ${package_folder})
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The stepdyn authors")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Stability maps, verified claims and figures for Barzilai-Borwein step sizes.")
# The shared libraries are found by dpkg-shlibdeps. The static library needs the -dev packages.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "gnuplot-nox | gnuplot, fonts-liberation, fonts-dejavu-core, libboost-filesystem-dev, libboost-iostreams-dev, libflint-dev, libfmt-dev, libmpfr-dev, libsleef-dev, libtbb-dev, zlib1g-dev")
include(CPack)
