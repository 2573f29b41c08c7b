cdef extern from "structure/structure.h" nogil:
    ctypedef struct fr_structure:
        unsigned int n_components
        bint coherent

    void fr_structure_release(fr_structure *structure)


cdef class CompiledStructure:
    cdef fr_structure *pointer
