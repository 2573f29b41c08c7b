/* Threads that share lifetimes, from their first use on, get the same bits as one thread alone. */
#include <pthread.h>
#include <string.h>

#include "check.h"

enum { THREADS = 8, ROUNDS = 3 };

typedef struct job {
    fastrel_lifetime *law, *bridge, *typed; /* the job's own references to shared lifetimes */
    double results[9];
} job;

static void *work(void *argument)
{
    job *own = argument;
    for (int round = 0; round < ROUNDS; round++) {
        fastrel_lifetime *parts[] = {own->law, own->bridge}, *group, *system;
        OK(fastrel_standby(2, parts, NULL, &group, &error));
        parts[0] = group;
        OK(fastrel_system(2, parts, 1, (fastrel_block[]){VOTE(2, 0, 1)}, 0, &system, &error));
        fastrel_release(group);
        own->results[0] = at(own->bridge, FASTREL_HAZARD, 1.5);
        own->results[1] = at(own->bridge, FASTREL_ISF, 0.9);
        own->results[2] = mean_of(own->bridge);
        own->results[3] = mean_of(system);
        OK(fastrel_sref(own->bridge, 2, (int[]){0, 1}, "time", 1.8, 0.5, &own->results[4], &error));
        OK(fastrel_mref(own->bridge, 2, (int[]){0, 2}, NULL, 2.5, &own->results[5], &error));
        fastrel_lifetime *varied, *fitted = FORMULA("hazard", "a + b*t", NULL, NULL, {"a", 0.1}, {"b", 2});
        OK(fastrel_reduce(own->typed, 0.5, "b", &varied, &error));
        own->results[6] = mean_of(own->typed);
        own->results[7] = at(varied, FASTREL_CDF, 1e-9);
        own->results[8] = mean_of(fitted);
        fastrel_release(fitted);
        fastrel_release(varied);
        CHECK(fastrel_mttf(NULL, &(double){0}, &(fastrel_error){""}) == FASTREL_INVALID, "a failure");
        fastrel_release(system);
    }
    fastrel_release(own->typed);
    fastrel_release(own->bridge);
    fastrel_release(own->law);
    return NULL;
}

static job new_job(void)
{
    fastrel_lifetime *law = LAW("weibull", {"shape", 1.5}, {"scale", 2}), *bridge;
    fastrel_lifetime *five[] = {law, law, law, law, law};
    OK(fastrel_system(5, five, 5, (fastrel_block[])BRIDGE, 0, &bridge, &error));
    fastrel_lifetime *typed = FORMULA("cdf", "1 - (1 - (1 - exp(-t))^a)^b", NULL, NULL, {"a", 2.5}, {"b", 0.6});
    return (job){law, bridge, typed, {0}};
}

int main(void)
{
    pthread_t threads[THREADS];
    job jobs[THREADS] = {new_job()};
    for (int i = 1; i < THREADS; i++)
        jobs[i] = (job){fastrel_retain(jobs[0].law), fastrel_retain(jobs[0].bridge), fastrel_retain(jobs[0].typed),
                        {0}};
    for (int i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], NULL, work, &jobs[i]) == 0, "thread %d", i);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);

    job alone = new_job();
    work(&alone);
    CHECK(alone.results[4] > 0 && alone.results[5] > 0, "both factors exist");
    for (int i = 0; i < THREADS; i++)
        CHECK(!memcmp(jobs[i].results, alone.results, sizeof alone.results), "thread %d", i);
    return 0;
}
