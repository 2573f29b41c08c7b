# Built with the library's tests, or alone against an installed fastrel: cmake -S src_c/examples -B examples
cmake_minimum_required(VERSION 3.21)
project(fastrel_examples C)
enable_testing()

if(NOT TARGET fastrel::fastrel)
  find_package(fastrel 0.1 REQUIRED)
endif()

add_executable(lindley lindley.c)
target_link_libraries(lindley fastrel::fastrel)
add_test(NAME lindley COMMAND lindley)
set_tests_properties(lindley PROPERTIES PASS_REGULAR_EXPRESSION "mean factor 0.42249533\n")

include(CheckLanguage)
check_language(CXX)
if(CMAKE_CXX_COMPILER)
  enable_language(CXX)
  add_executable(bridge bridge.cpp)
  target_compile_features(bridge PRIVATE cxx_std_11)
  target_link_libraries(bridge fastrel::fastrel_static)
  add_test(NAME bridge COMMAND bridge)
  set_tests_properties(bridge PROPERTIES PASS_REGULAR_EXPRESSION "MTTF 816.666667\n.*refused: .*rate")
endif()
