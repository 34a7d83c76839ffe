// SPDX-License-Identifier: GPL-2.0
/* The seeded random test. Prints TAP, with a line for each seed. */
#include <sys/wait.h>

#include "soak.h"

static const char usage[] =
"usage: soak [-v] [-w DIRECTORY] [-j JOBS] FIRST_SEED COUNT\n"
"  -v  print the log of every seed, not only of those that fail\n"
"  -w  save the packets of those seeds, as SEED.pcap\n"
"  -j  run so many seeds at a time";

static const char *directory;
static bool verbose;

struct record {
	char *data;
	size_t len;
};

static FILE *record_open(struct record *record)
{
	FILE *file = open_memstream(&record->data, &record->len);

	if (!file)
		err(2, "open_memstream");
	return file;
}

static void save_packets(const struct record *packets, unsigned long seed)
{
	char path[PATH_MAX];
	FILE *file;

	snprintf(path, sizeof(path), "%s/%lu.pcap", directory, seed);
	file = fopen(path, "w");
	if (!file || !fwrite(packets->data, packets->len, 1, file) || fclose(file))
		err(2, "%s", path);
}

static bool test_seed(unsigned long number, unsigned long seed, int settings,
		      bool alone)
{
	struct record log, packets;
	static struct world world;
	char text[64];

	/* This places a report of the kernel, which may be its last word. */
	snprintf(text, sizeof(text), "soak: seed %lu\n", seed);
	write_text("/dev/kmsg", text);

	repeat_begin(seed);
	memset(&world, 0, sizeof(world));
	world.settings = settings;
	world.alone = alone;
	world.log = verbose ? stdout : record_open(&log);
	world.link.capture = record_open(&packets);
	world.start_ns = now_ns();
	run_seed(&world, seed);

	fclose(world.link.capture);
	if (directory && (verbose || *world.failure))
		save_packets(&packets, seed);
	free(packets.data);
	if (!verbose) {
		fclose(world.log);
		fputs(*world.failure ? log.data : "", stdout);
		free(log.data);
	}

	if (*world.failure)
		printf("not ok %lu seed %lu: %s\n", number, seed, world.failure);
	else
		printf("ok %lu seed %lu\n", number, seed);
	return !*world.failure;
}

static int work(unsigned long first, unsigned long count, int job, int jobs)
{
	int settings = settings_discover();
	bool passed = true;

	for (unsigned long i = job; i < count; i += jobs)
		passed &= test_seed(i + 1, first + i, settings, jobs == 1);
	if (count > 1)
		print_tallies();
	return !passed;
}

int main(int argc, char **argv)
{
	int option, status, jobs = 1, failed = 0;
	unsigned long first, count;

	while ((option = getopt(argc, argv, "vw:j:")) != -1) {
		if (option == 'v')
			verbose = true;
		else if (option == 'w')
			directory = optarg;
		else if (option == 'j')
			jobs = parse_number(optarg);
		else
			errx(2, "%s", usage);
	}
	if (argc - optind != 2 || jobs < 1)
		errx(2, "%s", usage);
	first = parse_number(argv[optind]);
	count = parse_number(argv[optind + 1]);

	if (jobs == 1)
		repeat_setup();
	setlinebuf(stdout);
	printf("TAP version 13\n1..%lu\n", count);
	for (int job = 0; job < jobs; job++)
		if (!must(fork()))
			return work(first, count, job, jobs);
	while (wait(&status) > 0)
		failed |= !!status;
	return failed;
}
