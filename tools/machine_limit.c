/* For machine_limit.py: the rate of FMAs, and the instructions that a call executes. */
#define _GNU_SOURCE
#include <immintrin.h>
#include <signal.h>
#include <stddef.h>
#include <ucontext.h>

enum { CHAINS = 16, TRAP_FLAG = 0x100 };

/* CHAINS independent FMAs a round, more than the units times their latency. */
__attribute__((target("avx512f"))) double fma_rounds(long rounds, double x)
{
    __m512d factor = _mm512_set1_pd(x), chain[CHAINS], sum = factor;
    for (int i = 0; i < CHAINS; i++)
        chain[i] = _mm512_set1_pd(i);
    while (rounds--)
        for (int i = 0; i < CHAINS; i++)
            chain[i] = _mm512_fmadd_pd(chain[i], factor, factor);
    for (int i = 0; i < CHAINS; i++)
        sum += chain[i];
    return sum[0];
}

static greg_t *next, *end;

static void record(int signal, siginfo_t *info, void *context)
{
    (void)signal, (void)info;
    if (next < end)
        *next++ = ((ucontext_t *)context)->uc_mcontext.gregs[REG_RIP];
}

/* Single-steps f(n, a, b, c, d), and returns how many addresses it wrote. */
size_t trace(void (*f)(size_t, void *, void *, void *, void *), size_t n, void *a, void *b, void *c,
             void *d, greg_t *addresses, size_t room)
{
    struct sigaction action = {.sa_sigaction = record, .sa_flags = SA_SIGINFO};
    sigaction(SIGTRAP, &action, NULL);
    next = addresses;
    end = addresses + room;
    __asm__ volatile("pushfq; orq %0, (%%rsp); popfq" ::"i"(TRAP_FLAG) : "memory", "cc");
    f(n, a, b, c, d);
    __asm__ volatile("pushfq; andq %0, (%%rsp); popfq" ::"i"(~TRAP_FLAG) : "memory", "cc");
    return (size_t)(next - addresses);
}
