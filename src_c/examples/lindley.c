/* How much better must component 0 of the Lindley study be, to match giving it a cold spare? */
#include <stdio.h>

#include <fastrel.h>

static fastrel_status one_then_two(fastrel_lifetime *first, fastrel_lifetime *others,
                                   fastrel_lifetime **system, fastrel_error *error)
{
    fastrel_lifetime *components[] = {first, others, others};
    const fastrel_block blocks[] = {
        {1, 2, (const int[]){1, 2}},                /* parallel(1, 2) */
        {2, 2, (const int[]){0, FASTREL_BLOCK(0)}}, /* series(0, that) */
    };
    return fastrel_system(3, components, 2, blocks, 0, system, error);
}

int main(void)
{
    const fastrel_parameter parameters[] = {{"theta", 0.7}, {"alpha", 0.1}, {"beta", 0.2}};
    fastrel_lifetime *law = NULL, *cold = NULL, *system = NULL, *spared = NULL;
    fastrel_error error;
    double target, factor;

    int failed = fastrel_law("lindley", 3, parameters, &law, &error) ||
                 fastrel_standby(2, (fastrel_lifetime *[]){law, law}, NULL, &cold, &error) ||
                 one_then_two(law, law, &system, &error) ||
                 one_then_two(cold, law, &spared, &error) ||
                 fastrel_mttf(spared, &target, &error) ||
                 fastrel_mref(system, 1, (const int[]){0}, "theta", target, &factor, &error);
    if (failed)
        fprintf(stderr, "%s\n", error.message);
    else
        printf("MTTF with the spare %.8f, mean factor %.8f\n", target, factor);

    fastrel_release(spared);
    fastrel_release(system);
    fastrel_release(cold);
    fastrel_release(law);
    return failed;
}
