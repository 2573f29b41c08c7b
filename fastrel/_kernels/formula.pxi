# A law's formula, parsed, and the laws that its parameters make.

cdef extern from "lifetime/kinds.h" nogil:
    enum: FR_MOST_FORMULA_PARAMETERS
    ctypedef struct fr_formula:
        char **parameters
        int n_parameters
    fr_formula *fr_parse_formula(fr_call *, const char *role, const char *text, const char *start, const char *end)
    void fr_release_formula(fr_formula *)
    int fr_find_formula_parameter(const fr_formula *, const char *name)
    fr_lifetime *fr_formula_lifetime(fr_call *, const fr_formula *, const double *parameters)


cdef class Formula:
    cdef fr_formula *pointer
    cdef readonly tuple parameters

    def __cinit__(self, str role not None, str text not None, str start not None, str end not None):
        # A lone surrogate is passed on, for the parser to show its column.
        given = [each.encode(errors="surrogatepass") for each in (role, text, start, end)]
        cdef fr_call call
        begin(&call)
        self.pointer = fr_parse_formula(&call, given[0], given[1], given[2], given[3])
        finish(&call)
        self.parameters = tuple([self.pointer.parameters[i].decode() for i in range(self.pointer.n_parameters)])

    def __dealloc__(self):
        fr_release_formula(self.pointer)

    def find(self, str name not None):
        cdef int at = -1 if "\0" in name else fr_find_formula_parameter(self.pointer, name.encode(errors="replace"))
        return None if at < 0 else self.parameters[at]

    def law(self, parameters):
        if len(parameters) != self.pointer.n_parameters:
            raise ValueError("there must be one value for each parameter")
        cdef double values[FR_MOST_FORMULA_PARAMETERS]
        for i in range(self.pointer.n_parameters):
            values[i] = parameters[i]
        cdef fr_call call
        cdef fr_lifetime *made
        begin(&call)
        with nogil:
            made = fr_formula_lifetime(&call, self.pointer, values)
        return own(&call, made)
