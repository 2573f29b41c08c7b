# libfastrel without Python: cmake -S src_c -B build && cmake --build build && cmake --install build
cmake_minimum_required(VERSION 3.21)

file(STRINGS include/fastrel.h version_line REGEX "^#define FASTREL_VERSION ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(fastrel VERSION ${version} LANGUAGES C
        DESCRIPTION "Fast, accurate system reliability and reliability equivalence factors")

option(FASTREL_BUILD_TESTS "Build the tests and the examples" ${PROJECT_IS_TOP_LEVEL})
option(FASTREL_WERROR "Treat warnings as errors" OFF)

if(NOT CMAKE_C_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "fastrel's kernels use the vector types of GCC and Clang")
endif()
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${FASTREL_WERROR}>:-Werror>)

# The same files and floating-point flags as in setup.py, so that C and Python give the same bits.
file(GLOB_RECURSE sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "^(tests|examples|tools)/|CMakeFiles/")
add_library(fastrel_objects OBJECT ${sources})
target_include_directories(fastrel_objects PRIVATE . include)
target_compile_definitions(fastrel_objects PRIVATE FASTREL_BUILDING_LIBRARY)
target_compile_options(fastrel_objects PRIVATE -ffp-contract=off -fno-math-errno -fno-fast-math -fno-lto)
set_target_properties(fastrel_objects PROPERTIES C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)

add_library(fastrel SHARED $<TARGET_OBJECTS:fastrel_objects>)
target_link_libraries(fastrel PRIVATE m)
set_target_properties(fastrel PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})

# Hidden symbols still clash in a static link, so the objects become one in which they are local.
set(merged ${PROJECT_BINARY_DIR}/fastrel.o)
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  set(localize COMMAND ${CMAKE_OBJCOPY} --localize-hidden ${merged})
endif()
add_custom_command(
  OUTPUT ${merged}
  COMMAND ${CMAKE_LINKER} -r -o ${merged} $<TARGET_OBJECTS:fastrel_objects> ${localize}
  DEPENDS fastrel_objects $<TARGET_OBJECTS:fastrel_objects>
  COMMAND_EXPAND_LISTS VERBATIM)
add_library(fastrel_static STATIC ${merged})
target_link_libraries(fastrel_static INTERFACE m)
set_target_properties(fastrel_static PROPERTIES OUTPUT_NAME fastrel LINKER_LANGUAGE C)

foreach(library fastrel fastrel_static)
  target_include_directories(${library} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  add_library(fastrel::${library} ALIAS ${library})
endforeach()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/fastrel)
install(TARGETS fastrel fastrel_static EXPORT fastrel INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES include/fastrel.h TYPE INCLUDE)
install(EXPORT fastrel FILE fastrelConfig.cmake NAMESPACE fastrel:: DESTINATION ${package_folder})
write_basic_package_version_file(fastrelConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/fastrelConfigVersion.cmake DESTINATION ${package_folder})

# The pkg-config file finds the headers from its own place, so it is right for any --prefix.
file(RELATIVE_PATH headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(fastrel.pc.in fastrel.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/fastrel.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

if(FASTREL_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(examples)
endif()
