/* Stands in for libFuzzer in ordinary builds: gives the target each file that is named. */
#include "fuzz.h"

#include <stdio.h>

enum { MAX_INPUT = 1 << 16 };

int main(int argc, char **argv)
{
    static uint8_t data[MAX_INPUT];
    for (int k = 1; k < argc; k++) {
        FILE *file = fopen(argv[k], "rb");
        if (file == NULL) {
            perror(argv[k]);
            return 1;
        }
        const size_t size = fread(data, 1, sizeof data, file);
        fclose(file);
        fprintf(stderr, "%s\n", argv[k]);
        LLVMFuzzerTestOneInput(data, size);
    }
    return argc > 1 ? 0 : 1;
}
