find_package(Threads REQUIRED)

set(tests values bad_input threads)
if(CMAKE_EXECUTABLE_FORMAT STREQUAL "ELF")
  list(APPEND tests allocations)
  add_test(NAME symbols
           COMMAND sh ${CMAKE_CURRENT_SOURCE_DIR}/symbols.sh ${CMAKE_NM} ${PROJECT_SOURCE_DIR}/include/fastrel.h
                   $<TARGET_FILE:fastrel> $<TARGET_FILE:fastrel_static>)
endif()

foreach(test ${tests})
  add_executable(${test} ${test}.c)
  target_link_libraries(${test} fastrel::fastrel_static Threads::Threads)
  add_test(NAME ${test} COMMAND ${test})
endforeach()

if(TARGET allocations)
  target_link_options(allocations PRIVATE
                      LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc,--wrap=free)
endif()

# The tests above run on the widest kernels that the processor has.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  foreach(set baseline avx2)
    add_test(NAME values_${set} COMMAND values)
    set_tests_properties(values_${set} PROPERTIES ENVIRONMENT FASTREL_SIMD=${set}
                                                  SKIP_REGULAR_EXPRESSION "this processor offers only")
  endforeach()
endif()
