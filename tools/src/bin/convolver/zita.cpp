// Times zita-convolver for the benchmark beside it, which builds it when it runs.
//
// Arguments: inputs, outputs, taps, block, largest partition, frames per round. For each line that
// it reads, it plays a round and prints the CPU nanoseconds per frame of all its threads.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <sched.h>
#include <unistd.h>
#include <vector>
#include <zita-convolver.h>

static double cpu_nanoseconds() {
    timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return 1e9 * now.tv_sec + now.tv_nsec;
}

int main(int count, char **words) {
    if (count != 7) return 1;
    const int inputs = atoi(words[1]), outputs = atoi(words[2]), taps = atoi(words[3]);
    const int block = atoi(words[4]), largest = atoi(words[5]), frames = atoi(words[6]);

    Convproc convolver;
    convolver.set_options(Convproc::OPT_VECTOR_MODE | Convproc::OPT_FFTW_MEASURE);
    if (convolver.configure(inputs, outputs, taps, block, block, largest, 1.0f)) return 1;
    std::vector<float> response(taps, 1.0f / (inputs * taps));
    for (int path = 0; path < inputs * outputs; path++) {
        if (convolver.impdata_create(path % inputs, path / inputs, 1, response.data(), 0, taps)) return 1;
    }
    if (convolver.start_process(0, SCHED_OTHER)) return 1;
    // Its threads have to be running before the first block.
    usleep(200000);

    while (getchar() == '\n') {
        const double start = cpu_nanoseconds();
        for (int done = 0; done < frames; done += block) {
            for (int input = 0; input < inputs; input++) std::fill_n(convolver.inpdata(input), block, 1.0f);
            convolver.process(true);
        }
        const double spent = cpu_nanoseconds() - start;
        // The taps sum to 1, so a partition that was skipped would show here.
        if (std::fabs(convolver.outdata(outputs - 1)[0] - 1.0f) > 1e-3f) return 1;
        printf("%f\n", spent / frames);
        fflush(stdout);
    }
    _exit(0);
}
