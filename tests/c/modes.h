/* The floating-point modes that host programs set, for the C checks and the Python tests. */
#ifndef MODES_H
#define MODES_H

#include <fenv.h>
#include <stdint.h>

enum { DEFAULT_MODE = -1, FLUSHED, UPWARD, DOWNWARD, TOWARD_ZERO, TRAPS, MODES };

#if defined(__x86_64__)
#include <xmmintrin.h>

static uint16_t x87_control(void)
{
    uint16_t control;
    __asm__ volatile("fnstcw %0" : "=m"(control));
    return control;
}

/* As -ffast-math does at start-up. */
static void flush_subnormals(void) { _mm_setcsr(_mm_getcsr() | 0x8040); }

/* For invalid operations, division by zero, overflow and underflow, as feenableexcept does. */
static void enable_traps(void)
{
    uint16_t control = x87_control() & (uint16_t)~0x1d;
    __asm__ volatile("fnclex; fldcw %0" : : "m"(control));
    _mm_setcsr(_mm_getcsr() & ~(0x1du << 7));
}

static void reset(void)
{
    fesetenv(FE_DFL_ENV);
    _mm_setcsr(0x1f80);
}

uint64_t read_mode(void) { return (uint64_t)x87_control() << 32 | (_mm_getcsr() & ~0x3fu); }

#elif defined(__aarch64__)

uint64_t read_mode(void)
{
    uint64_t control;
    __asm__ volatile("mrs %0, fpcr" : "=r"(control));
    return control;
}

static void write_mode(uint64_t control) { __asm__ volatile("msr fpcr, %0" : : "r"(control)); }
static void flush_subnormals(void) { write_mode(read_mode() | 1 << 24); }
static void enable_traps(void) { write_mode(read_mode() | 0xf00); } /* most processors ignore it */
static void reset(void) { write_mode(0); }

#else /* standard C knows only the rounding */

uint64_t read_mode(void) { return (uint64_t)fegetround(); }
static void flush_subnormals(void) {}
static void enable_traps(void) {}
static void reset(void) { fesetenv(FE_DFL_ENV); }

#endif

/* Returns the mode as read back. */
uint64_t set_mode(int mode)
{
    reset();
    if (mode == FLUSHED)
        flush_subnormals();
    else if (mode == TRAPS)
        enable_traps();
    else if (mode != DEFAULT_MODE)
        fesetround(mode == UPWARD ? FE_UPWARD : mode == DOWNWARD ? FE_DOWNWARD : FE_TOWARDZERO);
    return read_mode();
}

#endif
