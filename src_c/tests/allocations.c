/* Fails each allocation of each call in turn. The call must say so, and leak nothing.
 *
 * The linker's --wrap sends the library's allocations here. At each one the process forks: the child sees
 * it fail and is checked, and the parent goes on. So the cost is linear in their number.
 *
 * A convolution allocates thousands of times in one loop, and a fork is slow under a sanitizer or an emulator.
 * So past a call's first allocations only a sample is failed, unless there is the argument --all. */
#define _POSIX_C_SOURCE 200809L
#include <stdbool.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"

enum { WEIBULL, UNIFORM, EXPONENTIAL, MIXED, BETTER, COLD, WARM, SHARING, VOTE, BRIDGED, SPARED, TANGLED, LONG,
       CHANCY, BOUNDED, BY_CDF, BY_HAZARD, BY_DENSITY, VARIED, N };
enum { UNIT, AGEING, GROUP, TESTED, DRIFTING, CHAINED, PLANT, FASTER, MORTAL, N_KEPT }; /* these are repaired */
enum { FIRST = 150, SAMPLE = 101, PAIRS = 18 };

static fastrel_lifetime *x[N], *located[PAIRS];
static fastrel_lifetime *kept[N_KEPT];
static long live; /* blocks not yet freed */
static long failures, in_this_call;
static bool in_child, all;

static bool granted(bool new_block)
{
    if (!in_child && (all || ++in_this_call <= FIRST || in_this_call % SAMPLE == 0)) {
        pid_t child = fork();
        if (child == 0) {
            in_child = true;
            return false;
        }
        int status = -1;
        CHECK(child > 0 && waitpid(child, &status, 0) == child && status == 0, "allocation %ld", failures);
        failures++;
    }
    live += new_block;
    return true;
}

void *__real_malloc(size_t), *__real_calloc(size_t, size_t), *__real_realloc(void *, size_t);
void *__real_aligned_alloc(size_t, size_t), __real_free(void *);

void *__wrap_malloc(size_t size) { return granted(true) ? __real_malloc(size) : NULL; }
void *__wrap_calloc(size_t n, size_t size) { return granted(true) ? __real_calloc(n, size) : NULL; }
void *__wrap_realloc(void *old, size_t size) { return granted(!old) ? __real_realloc(old, size) : NULL; }

void *__wrap_aligned_alloc(size_t alignment, size_t size)
{
    return granted(true) ? __real_aligned_alloc(alignment, size) : NULL;
}

void __wrap_free(void *memory)
{
    live -= memory != NULL;
    __real_free(memory);
}

static void release_all(const char *last_call)
{
    for (int i = 0; i < N; i++)
        fastrel_release(x[i]);
    for (int i = 0; i < PAIRS; i++)
        fastrel_release(located[i]);
    for (int i = 0; i < N_KEPT; i++)
        fastrel_release(kept[i]);
    CHECK(live == 0, "%s: %ld blocks leaked", last_call, live);
}

static void returned(const char *call, fastrel_status status, const fastrel_error *error)
{
    CHECK(status == (in_child ? FASTREL_NO_MEMORY : FASTREL_OK), "%s: status %d: %s", call, status, error->message);
    if (in_child) {
        CHECK(*error->message, "%s", call);
        release_all(call);
        _exit(0);
    }
    in_this_call = 0;
}

#define TRY(function, ...) returned(#function "(" #__VA_ARGS__ ")", function(__VA_ARGS__, &error), &error)

typedef fastrel_standby_options options;
typedef fastrel_parameter parameters[];

/* Overlapping votes, enough of them to need a real decision diagram. */
static void tangle(void)
{
    enum { SIZE = 36 };
    fastrel_lifetime *components[SIZE];
    fastrel_block blocks[SIZE + 1];
    int parts[SIZE][3], votes[SIZE];
    for (int i = 0; i < SIZE; i++) {
        components[i] = x[WEIBULL];
        parts[i][0] = i, parts[i][1] = (5 * i + 1) % SIZE, parts[i][2] = (11 * i + 7) % SIZE;
        blocks[i] = (fastrel_block){2, 3, parts[i]};
        votes[i] = FASTREL_BLOCK(i);
    }
    blocks[SIZE] = (fastrel_block){SIZE, SIZE, votes};
    fastrel_error error;
    TRY(fastrel_system, SIZE, components, SIZE + 1, blocks, 0, x + TANGLED);
}

/* Pairs in series, with enough locations for their mean to need a tree. */
static void locate(void)
{
    fastrel_block blocks[PAIRS + 1];
    fastrel_lifetime *components[2 * PAIRS];
    int parts[PAIRS][2], pairs[PAIRS];
    fastrel_error error;
    for (int i = 0; i < PAIRS; i++) {
        TRY(fastrel_law, "weibull", 3, (parameters){{"shape", 0.8}, {"scale", 50}, {"location", 1 + i}}, located + i);
        components[2 * i] = located[i], components[2 * i + 1] = x[WEIBULL];
        parts[i][0] = 2 * i, parts[i][1] = 2 * i + 1;
        blocks[i] = (fastrel_block){1, 2, parts[i]};
        pairs[i] = FASTREL_BLOCK(i);
    }
    blocks[PAIRS] = (fastrel_block){PAIRS, PAIRS, pairs};
    TRY(fastrel_system, 2 * PAIRS, components, PAIRS + 1, blocks, 0, x + LONG);
}

static void repair(void)
{
    fastrel_lifetime *rate = x[EXPONENTIAL];
    const fastrel_block series[] = {VOTE(2, 0, 1)}, parallel[] = {VOTE(1, 0, 1)};
    fastrel_error error;
    TRY(fastrel_repairable, rate, rate, NULL, kept + UNIT);
    TRY(fastrel_repairable, x[WEIBULL], rate, &(fastrel_repair_options){.units = 2}, kept + AGEING);
    TRY(fastrel_repairable, rate, rate, &(fastrel_repair_options){.units = 3, .crews = 1}, kept + GROUP);
    TRY(fastrel_inspected, rate, rate, 2, 1, 0.9, kept + TESTED);
    TRY(fastrel_inspected, x[WEIBULL], NULL, sqrt(2), sqrt(2), 1, kept + DRIFTING);
    TRY(fastrel_system, 2, (fastrel_lifetime *[]){kept[UNIT], kept[GROUP]}, 1, parallel, 0, kept + CHAINED);
    TRY(fastrel_system, 5, kept, 5, (fastrel_block[])BRIDGE, 0, kept + PLANT);
    TRY(fastrel_reduce, kept[CHAINED], 0.5, "repair", kept + FASTER);
    TRY(fastrel_system, 2, (fastrel_lifetime *[]){kept[TESTED], rate}, 1, series, 0, kept + MORTAL);

    double times[] = {0, 3, 500, INFINITY}, results[4], mean;
    for (int i = 0; i < N_KEPT; i++) {
        TRY(fastrel_availability, kept[i], FASTREL_FAILURE_FREQUENCY, 4, times, results);
        TRY(fastrel_availability, kept[i], FASTREL_EXPECTED_FAILURES, 4, times, results);
    }
    TRY(fastrel_aref, kept[PLANT], 2, (int[]){UNIT, TESTED}, "repair", INFINITY, 0.2, results);
    TRY(fastrel_aref, kept[CHAINED], 1, (int[]){1}, "rate", 3, 0.01, results);
    TRY(fastrel_mttf, kept[CHAINED], &mean);
    TRY(fastrel_mref, kept[CHAINED], 1, (int[]){0}, NULL, 1.01 * mean, results);
}

int main(int argc, char **argv)
{
    all = argc > 1 && strcmp(argv[1], "--all") == 0;
    fastrel_error error;
    TRY(fastrel_law, "weibull", 2, (parameters){{"shape", 1.5}, {"scale", 2}}, x + WEIBULL);
    TRY(fastrel_law, "uniform", 2, (parameters){{"low", 1}, {"high", 3}}, x + UNIFORM);
    TRY(fastrel_law, "exponential", 1, (parameters){{"rate", 0.2}}, x + EXPONENTIAL);
    TRY(fastrel_mixture, 2, x, (double[]){0.3, 0.7}, x + MIXED);
    TRY(fastrel_reduce, x[MIXED], 0.5, "time", x + BETTER);

    fastrel_lifetime *alike[] = {x[WEIBULL], x[WEIBULL], x[WEIBULL]};
    TRY(fastrel_standby, 3, alike, &(options){.switch_failure = 0.1}, x + COLD);
    TRY(fastrel_standby, 3, alike, &(options){.switch_life = x[EXPONENTIAL], .dormant = alike}, x + WARM);
    TRY(fastrel_standby, 3, alike, &(options){.active = 2}, x + SHARING);
    TRY(fastrel_system, 3, x + COLD, 1, (fastrel_block[]){VOTE(2, 0, 1, 2)}, 0, x + VOTE);
    TRY(fastrel_system, 5, x, 5, (fastrel_block[])BRIDGE, 0, x + BRIDGED);
    TRY(fastrel_standby, 2, (fastrel_lifetime *[]){x[EXPONENTIAL], x[VOTE]}, NULL, x + SPARED);
    TRY(fastrel_standby, 3, alike, &(options){.switch_failure = 0.1, .dormant = alike}, x + CHANCY);
    fastrel_lifetime *bounded[] = {x[UNIFORM], x[UNIFORM]};
    TRY(fastrel_standby, 2, bounded, &(options){.dormant = x + EXPONENTIAL}, x + BOUNDED);
    TRY(fastrel_formula_law, "cdf", "1 - (1 - (1 - exp(-t^c))^a)^b", NULL, NULL, 3,
        (parameters){{"a", 2.5}, {"b", 0.6}, {"c", 1.4}}, x + BY_CDF);
    TRY(fastrel_formula_law, "hazard", "0.1 + max(0, t - a)", NULL, NULL, 1, (parameters){{"a", 1}}, x + BY_HAZARD);
    TRY(fastrel_formula_law, "density", "2*t/b^2", "0", "b", 1, (parameters){{"b", 3}}, x + BY_DENSITY);
    TRY(fastrel_reduce, x[BY_CDF], 0.5, "b", x + VARIED);
    tangle();
    locate();

    double times[] = {0, 1e-200, 0.5, 90}, levels[] = {0, 0.1, 0.5, 1}, results[4], means[N];
    for (int i = 0; i < N; i++) {
        for (int function = FASTREL_SF; function <= FASTREL_PPF; function++)
            TRY(fastrel_evaluate, x[i], function, 4, function < FASTREL_ISF ? times : levels, results);
        TRY(fastrel_mttf, x[i], &means[i]);
    }
    const char *on[] = {"hazard", "time", "rate"};
    for (size_t i = 0; i < COUNT(on); i++) {
        TRY(fastrel_sref, x[BRIDGED], 1, (int[]){EXPONENTIAL}, on[i], 1.9, 0.5, results);
        TRY(fastrel_mref, x[BRIDGED], 1, (int[]){EXPONENTIAL}, on[i], 1.01 * means[BRIDGED], results);
    }
    TRY(fastrel_sref, x[BRIDGED], 1, (int[]){WEIBULL}, "shape", 1.9, 0.5, results);
    TRY(fastrel_mref, x[BRIDGED], 1, (int[]){WEIBULL}, "shape", 1.01 * means[BRIDGED], results);
    repair();

    release_all("the end");
    CHECK(failures > N, "only %ld allocations were failed, so they are not wrapped", failures);
    printf("%ld allocations were failed in turn\n", failures);
    return 0;
}
