// Runs a function on a stack that has a guard page, and below that, memory which a large frame could reach.
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <ucontext.h>
#include <unistd.h>

enum { NEIGHBOUR = 1 << 20, GUARD = 1 << 16, STACK = 1 << 16 };

int touch(char *first) { return *first = 1; }

static void report(int signal) {
    static const char text[] = "stopped at the guard\n";
    _exit(write(1, text, sizeof text - 1) < 0);
}

void runOnSmallStack(int (*body)(void)) {
    static char handlerStack[STACK];
    sigaltstack(&(stack_t){.ss_sp = handlerStack, .ss_size = STACK}, NULL);
    sigaction(SIGSEGV, &(struct sigaction){.sa_handler = report, .sa_flags = SA_ONSTACK}, NULL);

    char *memory = mmap(NULL, NEIGHBOUR + GUARD + STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(memory + NEIGHBOUR, GUARD, PROT_NONE);
    ucontext_t caller, callee;
    getcontext(&callee);
    callee.uc_stack = (stack_t){.ss_sp = memory + NEIGHBOUR + GUARD, .ss_size = STACK};
    callee.uc_link = &caller;
    makecontext(&callee, (void (*)(void))body, 0);
    swapcontext(&caller, &callee);
    puts("wrote to the neighbour");
}
