/* fastrel: system reliability and reliability equivalence factors. */
#ifndef FASTREL_H
#define FASTREL_H

typedef enum fastrel_status {
    FASTREL_OK = 0,
    FASTREL_INACCURATE = 1,  /* the result was written, but may miss the stated accuracy */
    FASTREL_INVALID = 2,     /* bad input */
    FASTREL_NO_MEMORY = 3,   /* an allocation failed */
    FASTREL_LIMIT = 4,       /* a stated limit on size was reached */
    FASTREL_INTERRUPTED = 5  /* a callback asked to stop */
} fastrel_status;

typedef struct fastrel_lifetime fastrel_lifetime;

#endif
