# The constructors of lifetimes.

cdef extern from "laws/catalogue.h" nogil:
    enum: FR_MAX_PARAMETERS
    ctypedef struct fr_law:
        double p[FR_MAX_PARAMETERS]
    double fr_law_default(const char *law, const char *parameter)

cdef extern from "lifetime/kinds.h" nogil:
    const fr_law *fr_law_of(const fr_lifetime *)
    fr_lifetime *fr_law_lifetime(fr_call *, const char *name, const double *parameters, size_t count)
    fr_lifetime *fr_mixture(fr_call *, fr_lifetime **parts, const double *weights, size_t count)
    fr_lifetime *fr_reduced(fr_call *, const fr_lifetime *, double factor, const char *on)
    fr_lifetime *fr_reduced_part(fr_call *, const fr_lifetime *, double factor, const char *on)
    fr_lifetime *fr_in_series(fr_call *, const fr_lifetime *, double count)
    fr_lifetime *fr_copies(fr_call *, const fr_lifetime *, uint32_t k, uint32_t n)
    fr_lifetime *fr_minimally_repaired(fr_call *, const fr_lifetime *, uint32_t repairs)
    fr_lifetime *fr_accelerated(fr_call *, const fr_lifetime *, double factor)
    fr_lifetime *fr_shifted(fr_call *, const fr_lifetime *, double by)
    fr_lifetime *fr_remaining(fr_call *, const fr_lifetime *, double age)
    bint fr_probability(fr_call *, const fr_structure *, size_t n, const double *reliabilities, double *out)

cdef extern from "repair/plant.h" nogil:
    fr_lifetime *fr_plant(fr_call *, const fr_structure *, fr_lifetime **components)

cdef extern from "standby/group.h" nogil:
    ctypedef struct fr_group:
        fr_lifetime **units
        size_t n_units
        size_t active
        const fr_lifetime *switch_life
        double switch_probability
        fr_lifetime **dormant
        bint equivalent_age
    fr_lifetime *fr_standby(fr_call *, const fr_group *)


def law_default(str name, str parameter):
    return fr_law_default(name.encode(), parameter.encode())


def law(str name, parameters):
    cdef double values[FR_MAX_PARAMETERS]
    cdef Py_ssize_t i, count = len(parameters)
    for i in range(min(count, <Py_ssize_t>FR_MAX_PARAMETERS)):
        values[i] = parameters[i]
    cdef fr_call call
    begin(&call)
    cdef Handle handle = own(&call, fr_law_lifetime(&call, name.encode(), values, count))
    return handle, [fr_law_of(handle.pointer).p[i] for i in range(count)]


def mixture(laws, weights):
    cdef Pointers parts = Pointers(laws)
    cdef const double[::1] shares = np.array(weights, dtype=float).reshape(parts.count)
    cdef fr_call call
    begin(&call)
    return own(&call, fr_mixture(&call, parts.at, &shares[0], parts.count))


def reduced(Handle law not None, double factor, str on):
    cdef fr_call call
    begin(&call)
    return own(&call, fr_reduced(&call, law.pointer, factor, on.encode(errors="replace")))


def reduced_part(Handle law not None, double factor, str on):
    cdef fr_call call
    begin(&call)
    return own(&call, fr_reduced_part(&call, law.pointer, factor, on.encode(errors="replace")))


cdef Handle copies(Handle law, k, n):
    return system(CompiledStructure(n, [("vote", k, range(n))], 0), [law] * n)


def in_series(Handle law not None, double count):
    cdef fr_call call
    if law.repaired and 0 < count <= 1000:  # as a structure, they can join the chain of a first failure
        return copies(law, int(count), int(count))
    begin(&call)
    return own(&call, fr_in_series(&call, law.pointer, count))


def duplicated(Handle law not None, uint32_t spares):
    cdef fr_call call
    if law.repaired:
        return copies(law, 1, spares + 1)
    begin(&call)
    return own(&call, fr_copies(&call, law.pointer, 1, spares + 1))


def minimally_repaired(Handle law not None, uint32_t repairs):
    cdef fr_call call
    begin(&call)
    return own(&call, fr_minimally_repaired(&call, law.pointer, repairs))


def remaining(Handle law not None, double age):
    cdef fr_call call
    begin(&call)
    return own(&call, fr_remaining(&call, law.pointer, age))


def accelerated(Handle law not None, double factor):
    cdef fr_call call
    begin(&call)
    return own(&call, fr_accelerated(&call, law.pointer, factor))


def shifted(Handle law not None, double by):
    cdef fr_call call
    begin(&call)
    return own(&call, fr_shifted(&call, law.pointer, by))


def standby(units, switch, dormant, bint equivalent_age, size_t active):
    cdef Pointers working = Pointers(units), waiting = Pointers(dormant)
    if waiting.count and waiting.count + active != working.count:
        raise ValueError("there must be one dormant law for each spare")
    cdef fr_group group
    group.units, group.n_units, group.active = working.at, working.count, active
    group.dormant, group.equivalent_age = waiting.at if waiting.count else NULL, equivalent_age
    group.switch_life = (<Handle>switch).pointer if isinstance(switch, Handle) else NULL
    group.switch_probability = 1 if group.switch_life else switch
    cdef fr_call call
    cdef fr_lifetime *made
    begin(&call)
    with nogil:
        made = fr_standby(&call, &group)
    return own(&call, made)


def system(CompiledStructure structure not None, components):
    cdef Pointers parts = Pointers(components)
    if parts.count != structure.pointer.n_components:
        raise ValueError("there must be one lifetime for each component")
    cdef fr_call call
    begin(&call)
    return own(&call, fr_plant(&call, structure.pointer, parts.at))


def probability(CompiledStructure structure not None, const double[:, ::1] reliabilities):
    if <size_t>reliabilities.shape[0] != structure.pointer.n_components:
        raise ValueError("there must be one row for each component")
    result = np.empty(reliabilities.shape[1])
    cdef double[::1] out = result
    cdef fr_call call
    begin(&call)
    with nogil:
        fr_probability(&call, structure.pointer, out.shape[0], &reliabilities[0, 0], &out[0])
    finish(&call)
    return result
