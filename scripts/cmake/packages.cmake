# `cpack` in the build folder makes one .deb of all that `cmake --install` gives, and `cpack -G TGZ`
# an archive.
set(CPACK_GENERATOR DEB)
set(CPACK_SYSTEM_NAME linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT
    "I2e maintainers <maintainers@users.noreply.i2e.example>"
    CACHE STRING "The maintainer that the .deb names")
set(CPACK_PACKAGE_DESCRIPTION
    "Runs litmus tests and random programs on out-of-order SystemC cores with RTL
in the loop, and holds each step against SC, TSO, PSO, WMM, WMM-D or WMM-S.
The scoreboard is also a library for C, C++ and SystemVerilog benches.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# CPack can make these two, but then warns that the simulation module has no soname.
set(control ${i2e_BINARY_DIR}/to_install)
get_target_property(abi i2e_scoreboard SOVERSION)
file(WRITE ${control}/shlibs "libi2e_scoreboard ${abi} i2e (>= ${PROJECT_VERSION})\n")
file(WRITE ${control}/triggers "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${control}/shlibs ${control}/triggers)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
if(I2E_PROGRAM)
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS graphviz)
endif()
if(I2E_PLATFORM)
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libsystemc-dev, libfmt-dev, zlib1g-dev, verilator, g++")
endif()
# Whatever the builder's umask, every user must be able to enter the folders.
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
include(CPack)
