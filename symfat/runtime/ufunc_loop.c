/* The inner loop of a NumPy ufunc, over any kernel's array entry point. It needs no header of Python's or NumPy's. */
#include <fenv.h>
#include <stddef.h>
#include <stdint.h>

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED
#endif

#define MOST_ARGUMENTS 32
#define BUFFER 2048
#define WARNED_OF (FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW | FE_UNDERFLOW)

/* ufuncs.py fills in both of these structures, and sees to it that nothing they point to is ever freed. */
typedef struct {
    size_t (*entry)(void);
    size_t arity;
    /* It only grows, so that a caller can tell whether any element was refused during its call. */
    size_t refusals;
    /* A Python function for what C cannot do, or NULL: the slow path of a ufunc, or any call but one on numbers. */
    void *fallback;
    /* The arguments' names, as Python strings, and their defaults, which are NULL where there is none. */
    void *keywords[MOST_ARGUMENTS], *defaults[MOST_ARGUMENTS];
} kernel;

typedef struct {
    void *(*address_in)(void *number);
    void *(*type_of)(void *object);
    void (*release)(void *object);
    double (*value_of)(void *object);
    void *(*error)(void);
    intptr_t (*tuple_size)(void *tuple);
    void *(*tuple_item)(void *tuple, intptr_t place);
    intptr_t (*dict_size)(void *dict);
    void *(*dict_item)(void *dict, void *key);
    void *(*call)(void *function, void *arguments, void *keywords);
    void *(*call_with)(void *function, const char *format, ...);
    int (*take_lock)(void);
    void (*release_lock)(int state);
    void *(*new_scalar)(double *value, void *dtype, void *base);
    void *dtype, *plain_types[3];
} from_python;

EXPORTED from_python symfat_python;

#define T1 const double *, ptrdiff_t
#define T2 T1, T1
#define T4 T2, T2
#define T8 T4, T4
#define T16 T8, T8
#define A1(n) in[n], steps[n]
#define A2(n) A1(n), A1(n + 1)
#define A4(n) A2(n), A2(n + 2)
#define A8(n) A4(n), A4(n + 4)
#define A16(n) A8(n), A8(n + 8)

/* In every C calling convention the caller clears its arguments away, so those that a kernel lacks are ignored. */
static size_t call(const kernel *k, size_t count, double *out, const double **in, const ptrdiff_t *steps)
{
    void (*entry)(void) = (void (*)(void))k->entry;
    return k->arity <= 8
        ? ((size_t (*)(size_t, double *, T8))entry)(count, out, A8(0))
        : ((size_t (*)(size_t, double *, T16, T16))entry)(count, out, A16(0), A16(16));
}

/* An exception, such as that of Ctrl-C, is left set. NumPy raises it when its loops end, and none does slow work again. */
static void take_slow_path(const kernel *k, intptr_t count, double *out, const double **in, const ptrdiff_t *steps)
{
    const from_python *py = &symfat_python;
    const int state = py->take_lock();
    if (!py->error()) py->release(py->call_with(k->fallback, "nnnn", count, (intptr_t)out, (intptr_t)in, (intptr_t)steps));
    py->release_lock(state);
}

/* A branch whose values were discarded may have raised a flag, of which NumPy would warn, also in np.vectorize. */
static void clear_flags(void)
{
    if (fetestexcept(WARNED_OF)) feclearexcept(WARNED_OF);
}

static int overlap(const char *a, intptr_t a_step, const char *b, intptr_t b_step, intptr_t count)
{
    const intptr_t a_span = a_step * (count - 1), b_span = b_step * (count - 1);
    const uintptr_t a_low = (uintptr_t)(a + (a_span < 0 ? a_span : 0)), a_high = (uintptr_t)(a + (a_span > 0 ? a_span : 0));
    const uintptr_t b_low = (uintptr_t)(b + (b_span < 0 ? b_span : 0)), b_high = (uintptr_t)(b + (b_span > 0 ? b_span : 0));
    return a_low <= b_high && b_low <= a_high;
}

EXPORTED void symfat_loop(char **data, const intptr_t *counts, const intptr_t *strides, void *which)
{
    kernel *k = which;
    const intptr_t count = counts[0], size = sizeof(double), out_stride = strides[k->arity];
    char *out = data[k->arity];
    const double *in[MOST_ARGUMENTS] = {0};
    ptrdiff_t steps[MOST_ARGUMENTS] = {0};
    double buffer[BUFFER];
    /* An output in place, or with gaps, goes through the buffer. A reduction goes one element at a time. */
    int is_buffered = out_stride != size;
    intptr_t piece = BUFFER;
    for (size_t a = 0; a < k->arity; ++a) {
        const int shares = overlap(data[a], strides[a], out, out_stride, count);
        is_buffered |= shares;
        if (strides[a] % size || (shares && (data[a] != out || strides[a] != out_stride || !out_stride))) piece = 1;
        steps[a] = strides[a] / size;
    }
    if (!is_buffered && piece > 1) piece = count;
    size_t refusals = 0;
    for (intptr_t start = 0; start < count; start += piece) {
        const intptr_t filled = count - start < piece ? count - start : piece;
        char *to = out + start * out_stride;
        for (size_t a = 0; a < k->arity; ++a) in[a] = (const double *)(data[a] + start * strides[a]);
        double *results = is_buffered ? buffer : (double *)to;
        const size_t lost = call(k, (size_t)filled, results, in, steps);
        if (lost && k->fallback) take_slow_path(k, filled, results, in, steps);
        refusals += lost;
        for (intptr_t i = 0; is_buffered && i < filled; ++i) *(double *)(to + i * out_stride) = buffer[i];
    }
#ifdef __GNUC__
    if (refusals) __atomic_fetch_add(&k->refusals, 1, __ATOMIC_SEQ_CST);
#else
    if (refusals) ++k->refusals;
#endif
    clear_flags();
}

/* A kernel's call. A ufunc takes a microsecond to turn scalars into arrays, so plain numbers are served here. */
static void *call_from_python(void *self, void *arguments, void *keywords)
{
    const from_python *py = &symfat_python;
    const kernel *k = py->address_in(self);
    static const ptrdiff_t steps[MOST_ARGUMENTS] = {0};
    const double *in[MOST_ARGUMENTS] = {0};
    double values[MOST_ARGUMENTS], result;
    const intptr_t arity = (intptr_t)k->arity, by_position = py->tuple_size(arguments);
    intptr_t unused_keywords = keywords ? py->dict_size(keywords) : 0;
    int is_plain = by_position <= arity;
    for (intptr_t a = 0; is_plain && a < arity; ++a) {
        void *given = a < by_position ? py->tuple_item(arguments, a) : NULL;
        if (!given && unused_keywords && (given = py->dict_item(keywords, k->keywords[a]))) --unused_keywords;
        if (!given) given = k->defaults[a];
        void *type = given ? py->type_of(given) : NULL;
        is_plain = type == py->plain_types[0] || type == py->plain_types[1] || type == py->plain_types[2];
        py->release(type);
        values[a] = is_plain ? py->value_of(given) : 0.0;
        if (values[a] == -1.0 && py->error()) return NULL;
        /* An int from 2**53 on may have been rounded, and is left to the caller's own function. */
        if (type == py->plain_types[1] && (values[a] >= 9007199254740992.0 || values[a] <= -9007199254740992.0)) is_plain = 0;
        in[a] = &values[a];
    }
    const int is_done = is_plain && !unused_keywords && !call(k, 1, &result, in, steps);
    clear_flags();
    return is_done ? py->new_scalar(&result, py->dtype, NULL) : py->call(k->fallback, arguments, keywords);
}

/* Python's PyMethodDef. Python reads it as it frees a function, which may be after all else is gone, so it is static. */
typedef struct {
    const char *name;
    void *(*function)(void *self, void *arguments, void *keywords);
    int flags;
    const char *doc;
} method;

#define WITH_TUPLE_AND_KEYWORDS 3
EXPORTED method symfat_method = {"kernel", call_from_python, WITH_TUPLE_AND_KEYWORDS, NULL};
