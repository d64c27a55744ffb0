/* The processor's floating-point mode. Everything here is written for the default one: round to
   nearest, subnormals kept, no traps. A host program may have set another, so each entry point
   brackets its work with enter_default_mode() and restore_mode(). In the default mode these only
   read a register. In another, the caller gets its mode and its exception flags back as they were.

   The compiler does not know that arithmetic depends on the mode, and might move some out of the
   bracket: do the work in a function that it cannot inline. */
#ifndef FASTAIL_FLOAT_MODE_H
#define FASTAIL_FLOAT_MODE_H

#include <stdbool.h>
#include <stdint.h>

#if defined(__x86_64__)

/* The x87 unit has a mode of its own, which serves long double and tells libc how to round text. */
typedef struct { bool changed; uint32_t sse; uint16_t x87; } float_mode;

enum { SSE_DEFAULT = 0x1f80, SSE_FLAGS = 0x3f, X87_DEFAULT = 0x003f, X87_ROUNDING_AND_TRAPS = 0x0c3f };

static inline uint32_t sse_mode(void)
{
    uint32_t mode;
    __asm__ volatile("stmxcsr %0" : "=m"(mode));
    return mode;
}

static inline uint16_t x87_mode(void)
{
    uint16_t mode;
    __asm__ volatile("fnstcw %0" : "=m"(mode));
    return mode;
}

static inline void set_modes(uint32_t sse, uint16_t x87)
{
    /* An x87 flag would trap as soon as its trap is enabled, so those flags are cleared. */
    if (x87 != x87_mode())
        __asm__ volatile("fnclex; fldcw %0" : : "m"(x87) : "memory");
    __asm__ volatile("ldmxcsr %0" : : "m"(sse) : "memory");
}

/* The kernels use no x87 instruction. */
static inline bool kernels_may_run(void) { return (sse_mode() & ~(uint32_t)SSE_FLAGS) == SSE_DEFAULT; }

static inline bool is_default_mode(void)
{
    return kernels_may_run() && (x87_mode() & X87_ROUNDING_AND_TRAPS) == X87_DEFAULT;
}

static inline float_mode enter_default_mode(void)
{
    if (is_default_mode())
        return (float_mode){false, 0, 0};
    float_mode callers = {true, sse_mode(), x87_mode()};
    set_modes(SSE_DEFAULT, (uint16_t)((callers.x87 & ~X87_ROUNDING_AND_TRAPS) | X87_DEFAULT));
    return callers;
}

static inline void restore_mode(float_mode callers)
{
    if (callers.changed)
        set_modes(callers.sse, callers.x87);
}

#elif defined(__aarch64__)

typedef struct { uint64_t control, flags; } float_mode;

static inline uint64_t control_register(void)
{
    uint64_t control;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    return control;
}

static inline bool is_default_mode(void) { return control_register() == 0; }
static inline bool kernels_may_run(void) { return is_default_mode(); }

static inline float_mode enter_default_mode(void)
{
    float_mode callers = {control_register(), 0};
    if (callers.control != 0)
        __asm__ volatile("mrs %0, fpsr; msr fpcr, xzr" : "=r"(callers.flags) : : "memory");
    return callers;
}

static inline void restore_mode(float_mode callers)
{
    if (callers.control != 0)
        __asm__ volatile("msr fpsr, %0; msr fpcr, %1" : : "r"(callers.flags), "r"(callers.control) : "memory");
}

#else /* Standard C cannot tell whether the mode is the default, so it is always set. */

#include <fenv.h>

typedef fenv_t float_mode;

static inline bool is_default_mode(void) { return false; }
static inline bool kernels_may_run(void) { return false; }

static inline float_mode enter_default_mode(void)
{
    float_mode callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    return callers;
}

static inline void restore_mode(float_mode callers) { fesetenv(&callers); }

#endif
#endif
