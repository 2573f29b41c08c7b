/* Loops over the C interface, for embedding.py to time. Each returns its last result, or NaN. */
#include <fastrel_python.h>

int load(void)
{
    return import_fastrel();
}

static fastrel_lifetime *new_bridge(void)
{
    fastrel_lifetime *laws[5] = {0}, *system;
    for (int i = 0; i < 5; i++)
        fastrel_law("weibull", 2, (fastrel_parameter[]){{"shape", 1.2 + 0.3 * i}, {"scale", 2 + i}}, &laws[i], NULL);
    const fastrel_block blocks[] = {
        {2, 2, (const int[]){0, 2}},
        {2, 2, (const int[]){1, 3}},
        {3, 3, (const int[]){0, 4, 3}},
        {3, 3, (const int[]){1, 4, 2}},
        {1, 4, (const int[]){FASTREL_BLOCK(0), FASTREL_BLOCK(1), FASTREL_BLOCK(2), FASTREL_BLOCK(3)}},
    };
    fastrel_system(5, laws, 5, blocks, 0, &system, NULL);
    for (int i = 0; i < 5; i++)
        fastrel_release(laws[i]);
    return system;
}

double repeat_sf(long calls)
{
    fastrel_lifetime *system = new_bridge();
    double time = 1.5, result = NAN;
    while (calls--)
        fastrel_evaluate(system, FASTREL_SF, 1, &time, &result, NULL);
    fastrel_release(system);
    return result;
}

double repeat_mttf(long calls)
{
    fastrel_lifetime *system = new_bridge();
    double result = NAN;
    while (calls--)
        fastrel_mttf(system, &result, NULL);
    fastrel_release(system);
    return result;
}

double repeat_build(long calls)
{
    double result = NAN;
    while (calls--)
        result = repeat_sf(1);
    return result;
}
