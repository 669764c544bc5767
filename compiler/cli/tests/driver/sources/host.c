// Twice loads a library, calls the function that the argument names, and unloads it.
#include <dlfcn.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <unistd.h>

int main(int count, char **arguments) {
    for (int round = 0; round < 2; round++) {
        void *library = dlopen("./plugin.so", RTLD_NOW);
        ((void (*)(void))dlsym(library, arguments[1]))();
        dlclose(library);
        // A thread that was left running gets the time to finish, or to crash.
        usleep(300000);
    }
    puts(__fbufsize(stdout) == 65536 ? "the buffer was replaced" : "host");
}
