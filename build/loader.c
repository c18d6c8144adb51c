// The fixed part of the stand-in for Z3; loader.rs adds a function for each of Z3's.

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <z3.h>

static void *library;

// Gives NULL, or why the library cannot be loaded.
const char *firecount_load_z3(const char *path) {
    void *loaded = dlopen(path, RTLD_LAZY | RTLD_LOCAL);
    if (!loaded) return dlerror();
    __atomic_store_n(&library, loaded, __ATOMIC_RELEASE);
    return NULL;
}

static void *find(void **slot, const char *name) {
    void *function = __atomic_load_n(slot, __ATOMIC_ACQUIRE);
    if (function) return function;
    // firecount has loaded Z3 by now, but a program that also uses it by itself may not have.
    if (__atomic_load_n(&library, __ATOMIC_ACQUIRE) || !firecount_load_z3(BUILT_WITH)) function = dlsym(library, name);
    if (!function) {
        fprintf(stderr, "error: Z3 cannot be loaded, or has no %s\n", name);
        _Exit(4);
    }
    __atomic_store_n(slot, function, __ATOMIC_RELEASE);
    return function;
}

#define REAL(name) ((__typeof__(&name))find(&slot, #name))
