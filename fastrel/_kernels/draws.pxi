# The loop over the draws of a study.

cdef extern from "draws/loop.h" nogil:
    ctypedef enum fr_making:
        FR_MAKE_NOTHING, FR_MAKE_GIVEN, FR_MAKE_LAW, FR_MAKE_REDUCED, FR_MAKE_MINIMAL_REPAIR, FR_MAKE_MIXTURE
        FR_MAKE_STRUCTURE, FR_MAKE_REPAIRABLE
    ctypedef enum fr_asked:
        FR_ASK_MEAN, FR_ASK_FRACTILE, FR_ASK_SURVIVAL, FR_ASK_FAILURE, FR_ASK_AVAILABILITY
    ctypedef struct fr_drawn_number:
        double value
        int row
    ctypedef struct fr_draws:
        size_t n
        const double *values
        fr_lifetime **given
    ctypedef struct fr_step:
        fr_making making
        const fr_lifetime *usual
        const uint32_t *parts
        const fr_drawn_number *numbers
        size_t n_parts, n_numbers
        const char *on
        size_t given
    ctypedef struct fr_design:
        const uint32_t *positions
        const uint32_t *steps
        size_t n_changes
    ctypedef struct fr_recipe:
        const fr_step *steps
        size_t n_steps
        const fr_design *designs
        size_t n_designs
    ctypedef struct fr_pairing:
        const uint32_t *components
        size_t n_components, first, end, place
    ctypedef struct fr_inquiry:
        fr_asked asked
        size_t width
        const double *at
        const double *cum_hazards
        const fr_pairing *pairings
        size_t n_pairings, n_sets
        const char *on
        double sure, clear_effect
        size_t memory_limit
    ctypedef struct fr_answers:
        double *values
        fr_factor *factors
        c_bool *unmatched
        double *errors
        double *rates
        c_bool *left
    size_t fr_values_of_design(const fr_inquiry *)
    bint fr_solve_draws(fr_call *, const fr_recipe *, const fr_inquiry *, const fr_draws *, const fr_answers *)

MAKINGS = dict(nothing=FR_MAKE_NOTHING, given=FR_MAKE_GIVEN, law=FR_MAKE_LAW, reduced=FR_MAKE_REDUCED,
               minimal_repair=FR_MAKE_MINIMAL_REPAIR, mixture=FR_MAKE_MIXTURE, structure=FR_MAKE_STRUCTURE,
               repairable=FR_MAKE_REPAIRABLE)
ASKED = dict(mttf=FR_ASK_MEAN, fractiles=FR_ASK_FRACTILE, survival=FR_ASK_SURVIVAL, probability=FR_ASK_FAILURE,
             availability=FR_ASK_AVAILABILITY)
Answers = namedtuple("Answers", "values factors unmatched errors rates")


cdef class Arrays:
    """Owns the arrays and the objects that a C struct points to."""

    cdef list owned

    def __cinit__(self, *arguments):
        self.owned = []

    cdef char *copy(self, source) except NULL:
        cdef bytearray memory = bytearray(source)  # which ends with a NUL
        self.owned.append(memory)
        return memory

    cdef void *room(self, size_t count, size_t size) except NULL:
        return self.copy(count * size)

    cdef const uint32_t *indices(self, values, size_t end) except NULL:
        cdef uint32_t *array = <uint32_t *>self.room(len(values), sizeof(uint32_t))
        for i, value in enumerate(values):
            if not 0 <= value < end:
                raise IndexError("a step or a component is out of range")
            array[i] = value
        return array

    cdef const double *doubles(self, values) except NULL:
        return <double *>self.copy(np.asarray(values, dtype=float).tobytes())

    cdef const char *text(self, str words) except NULL:
        return self.copy(words.encode(errors="replace"))


cdef class Recipe(Arrays):
    cdef fr_recipe plan
    cdef size_t n_rows, n_given, n_components

    def __init__(self, list steps not None, list designs not None):
        cdef fr_step *made = <fr_step *>self.room(len(steps), sizeof(fr_step))
        cdef fr_design *changes = <fr_design *>self.room(len(designs), sizeof(fr_design))
        cdef fr_drawn_number *own
        cdef Handle usual
        self.owned.append(steps)
        for i, (making, usual, parts, numbers, on) in enumerate(steps):
            own = <fr_drawn_number *>self.room(len(numbers), sizeof(fr_drawn_number))
            for k, (value, row) in enumerate(numbers):
                own[k] = fr_drawn_number(value, row)
                self.n_rows = max(self.n_rows, <size_t>(row + 1))
            made[i] = fr_step(MAKINGS[making], usual.pointer, self.indices(parts, i), own, len(parts), len(numbers),
                              self.text(on), self.n_given)
            self.n_given += making == "given"
        self.n_components = usual.pointer.n_parts
        for i, design in enumerate(designs):
            changes[i] = fr_design(self.indices(design.keys(), self.n_components),
                                   self.indices(design.values(), len(steps)), len(design))
        self.plan = fr_recipe(made, len(steps), changes, len(designs))

    def solve(self, Inquiry inquiry not None, const double[:, ::1] numbers not None, list given not None, left,
              bint with_rates):
        cdef size_t n = numbers.shape[1], n_given = len(given), i
        cdef const fr_inquiry *asked = &inquiry.plan
        if <size_t>numbers.shape[0] < self.n_rows or n_given != self.n_given * n or left.shape != (n,):
            raise ValueError("the draws do not fit the recipe")
        if inquiry.recipe is not self:
            raise ValueError("the inquiry is for another recipe")
        cdef Arrays arrays = Arrays()
        cdef fr_lifetime **made = <fr_lifetime **>arrays.room(n_given, sizeof(void *))
        for i in range(n_given):
            made[i] = <fr_lifetime *>pointer_of(given[i])
        cdef double[:, ::1] values = np.zeros((n, self.plan.n_designs * fr_values_of_design(asked)))
        cdef double[:, ::1] rates = np.zeros((n, self.n_components if with_rates else 0))
        cdef unsigned char[:, ::1] factors = np.zeros(
            (n, (self.plan.n_designs - 1) * asked.n_sets * asked.width * sizeof(fr_factor)), dtype=np.uint8)
        cdef unsigned char[:, ::1] unmatched = np.zeros((n, asked.n_pairings), dtype=np.uint8)
        cdef double[::1] errors = np.zeros(n)
        cdef unsigned char[::1] is_left = left.view(np.uint8)
        cdef fr_draws draws = fr_draws(n, &numbers[0, 0], made)
        cdef fr_answers answers = fr_answers(&values[0, 0], <fr_factor *>&factors[0, 0], <c_bool *>&unmatched[0, 0],
                                             &errors[0], NULL, <c_bool *>&is_left[0])
        if with_rates:
            answers.rates = &rates[0, 0]
        cdef fr_call call
        begin(&call)
        with nogil:
            fr_solve_draws(&call, &self.plan, asked, &draws, &answers)
        finish(&call)
        shape = n, self.plan.n_designs - 1, asked.n_sets, asked.width
        return Answers(values.base.reshape(n, self.plan.n_designs, -1, asked.width),
                       factors.base.ravel().view(FACTOR).reshape(shape),
                       unmatched.base, errors.base, rates.base)


cdef class Inquiry(Arrays):
    cdef fr_inquiry plan
    cdef Recipe recipe

    def __init__(self, Recipe recipe not None, str table, at, list pairings, str on, double sure,
                 double clear_effect, size_t memory_limit):
        cdef fr_pairing *own = <fr_pairing *>self.room(len(pairings), sizeof(fr_pairing))
        cdef size_t n_sets = 0
        for i, (components, first, end, place) in enumerate(pairings):
            if not 0 < first <= end <= recipe.plan.n_designs:
                raise IndexError("a design is out of range")
            own[i] = fr_pairing(self.indices(components, recipe.n_components), len(components), first, end, place)
            n_sets = max(n_sets, own[i].place + 1)
        cum_hazards = -np.log(at) if table == "fractiles" else at
        self.recipe = recipe
        self.plan = fr_inquiry(ASKED[table], len(at), self.doubles(at), self.doubles(cum_hazards), own, len(pairings),
                               n_sets, self.text(on), sure, clear_effect, memory_limit)
