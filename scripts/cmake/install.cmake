# What `cmake --install` gives. Every path in it is relative, so a prefix can be moved.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/i2e)
set(data_dir ${CMAKE_INSTALL_DATADIR}/i2e)

# Installs TARGET into the export set SET, with the static libraries of this project that it links.
function(i2e_install_library target set)
  get_target_property(installed ${target} EXPORT_NAME)
  if(installed)
    return()
  endif()
  string(REGEX REPLACE "^i2e_" "" name ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name})
  install(TARGETS ${target} EXPORT ${set} INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  get_target_property(links ${target} LINK_LIBRARIES)
  foreach(link IN LISTS links)
    string(REPLACE "i2e::" "i2e_" link "${link}")
    if(link MATCHES "^i2e_" AND TARGET ${link})
      i2e_install_library(${link} ${set})
    endif()
  endforeach()
endfunction()

# Installs the given headers, named as in an #include, and those of this project that they include.
function(i2e_install_headers)
  set(open ${ARGN})
  while(open)
    list(POP_FRONT open header)
    if(header IN_LIST done)
      continue()
    endif()
    list(APPEND done ${header})
    cmake_path(GET header PARENT_PATH folder)
    if(header MATCHES "^i2e/")
      set(path ${i2e_SOURCE_DIR}/sc_src/${header})
    else()
      set(path ${i2e_SOURCE_DIR}/tb/${header})
      set(folder i2e/tb/${folder})
    endif()
    install(FILES ${path} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/${folder})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    file(STRINGS ${path} includes REGEX "^#include \"")
    list(TRANSFORM includes REPLACE "^#include \"([^\"]*)\".*" "\\1")
    list(APPEND open ${includes})
  endwhile()
endfunction()

i2e_install_library(i2e_scoreboard i2e-scoreboard)
i2e_install_headers(i2e/scoreboard.hpp)
if(I2E_PROGRAM)
  install(TARGETS i2e EXPORT i2e-scoreboard)
  set(manual ${i2e_SOURCE_DIR}/scripts/cmake/manual.cmake ${i2e_SOURCE_DIR}/docs/i2e.1.in)
  add_custom_command(OUTPUT i2e.1 DEPENDS i2e $<TARGET_NAME_IF_EXISTS:i2e_simulation> ${manual}
    COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:i2e> -DVERSION=${PROJECT_VERSION}
            -P ${i2e_SOURCE_DIR}/scripts/cmake/manual.cmake VERBATIM)
  add_custom_target(i2e_manual ALL DEPENDS i2e.1)
  install(FILES ${i2e_BINARY_DIR}/i2e.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  set(completions ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  if(SKBUILD)
    set(completions ${SKBUILD_DATA_DIR}/${completions})
  endif()
  install(FILES scripts/completion.bash DESTINATION ${completions} RENAME i2e)
endif()
# conda's compilers put their own folder into each binary's search path.
if(I2E_LINKS_STATICALLY)
  foreach(binary "${CMAKE_INSTALL_BINDIR}/i2e" "${CMAKE_INSTALL_LIBDIR}/$<TARGET_FILE_NAME:i2e_scoreboard>")
    install(CODE "set(binary \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${binary}\")
                  if(EXISTS \"\${binary}\")
                    file(RPATH_REMOVE FILE \"\${binary}\")
                  endif()")
  endforeach()
endif()
# Builds all that `cmake --install` takes, and no test.
add_custom_target(i2e_installable)
add_dependencies(i2e_installable i2e_scoreboard)
foreach(target i2e_manual i2e_rtl)
  if(TARGET ${target})
    add_dependencies(i2e_installable ${target})
  endif()
endforeach()
install(EXPORT i2e-scoreboard NAMESPACE i2e:: DESTINATION ${package_dir})

if(TARGET i2e_simulation)
  install(TARGETS i2e_simulation LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/i2e)
  file(RELATIVE_PATH module_dir ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/i2e)
  set_target_properties(i2e PROPERTIES INSTALL_RPATH $ORIGIN/${module_dir})
  # A SystemC from SYSTEMC_HOME is not on the loader's path.
  set_target_properties(i2e_simulation PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endif()

# A wheel is for Python, and so goes without the platform's libraries.
if(I2E_PLATFORM AND NOT SKBUILD)
  # No installed header includes Verilator's, so users of the RTL blocks do not need it.
  get_target_property(generated i2e_verilated INTERFACE_INCLUDE_DIRECTORIES)
  set_property(TARGET i2e_verilated PROPERTY INTERFACE_INCLUDE_DIRECTORIES
               "$<BUILD_INTERFACE:${generated}>")
  target_include_directories(i2e_rtl INTERFACE
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/i2e/tb>)
  i2e_install_library(i2e_rtl i2e-platform)
  i2e_install_headers(i2e/base/input_error.h i2e/platform/platform.h i2e/platform/protocol_checker.h
                      i2e/program/litmus_log.h i2e/program/litmus_reader.h i2e/program/semantics.h
                      rtl/rtl_parts.h)
  install(DIRECTORY ${former_dir}/i2e DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(EXPORT i2e-platform NAMESPACE i2e:: DESTINATION ${package_dir})
  install(FILES scripts/cmake/find_lz4.cmake scripts/cmake/find_systemc.cmake DESTINATION ${package_dir})
endif()

install(DIRECTORY rtl litmus tb/dpi tb/uvm tb/examples DESTINATION ${data_dir} USE_SOURCE_PERMISSIONS
        REGEX "obj_dir|sim_build|__pycache__" EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN *.in EXCLUDE)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(has_platform 0)
if(I2E_PLATFORM AND NOT SKBUILD)
  set(has_platform 1)
endif()
set(needs_lz4 0)
set(platform_libraries "fmt, zlib")
if(TARGET i2e::lz4)
  set(needs_lz4 1)
  string(APPEND platform_libraries ", lz4")
endif()
file(RELATIVE_PATH package_to_data ${CMAKE_INSTALL_FULL_LIBDIR}/cmake/i2e
     ${CMAKE_INSTALL_FULL_DATADIR}/i2e)
# At the top of a build folder that is on the PATH, find_package would take these for a package.
set(config ${i2e_BINARY_DIR}/to_install/i2e-config)
configure_package_config_file(scripts/cmake/i2e-config.cmake.in ${config}.cmake
                              INSTALL_DESTINATION ${package_dir} NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(${config}-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${config}.cmake ${config}-version.cmake DESTINATION ${package_dir})

foreach(folder LIBDIR INCLUDEDIR DATADIR)
  file(RELATIVE_PATH pc_${folder} ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
       ${CMAKE_INSTALL_FULL_${folder}})
endforeach()
configure_file(scripts/cmake/i2e.pc.in i2e.pc @ONLY)
install(FILES ${i2e_BINARY_DIR}/i2e.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  include(scripts/cmake/packages.cmake)
endif()
