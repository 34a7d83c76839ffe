/* SPDX-License-Identifier: GPL-2.0 */
/* The world of one seed: two hosts, a link, and an application on each. */
#ifndef SOAK_SOAK_H
#define SOAK_SOAK_H

#include "../lib/sock.h"
#include "ledger.h"
#include "link.h"

enum { CLIENT, SERVER };

/* One way, on a calm network: a round trip fits the shortest RTO. */
#define CALM_DELAY_MS	10

struct end {
	struct host host;
	struct ledger sent;
	struct end *peer;
	int fd;			/* carries the association, or -1 */
	int listener;		/* or the socket it was peeled off, or -1 */
	int port;
	sctp_assoc_t id;
	unsigned int bound;	/* a bit for each path whose address it uses */
	bool one_to_many;
	bool up;
	uint64_t deaf_until_ns;	/* it does not read */
	bool will_shut_down;
	uint64_t socket_seed;
	uint32_t max_len, max_burst;
	uint32_t rto_max_ms;
	uint64_t bytes_read;
};

struct world {
	struct end ends[2];
	struct link link;
	uint64_t start_ns;
	int settings;		/* how many the module has */
	bool alone;		/* no other seed runs on this kernel */
	bool auth, interleave, partial_reliability;
	bool may_end;		/* the association's end is no failure */
	bool address_removed;
	bool starved;		/* allocations for packets have been made to fail */
	bool asconf_refused;	/* which ends the seed, but does not fail it */
	FILE *log;
	char failure[256];	/* the first one */
};

static inline bool goes_on(const struct world *world)
{
	return !*world->failure && !world->asconf_refused;
}

/* report.c */
__attribute__((format(printf, 2, 3)))
void fail(struct world *world, const char *format, ...);
__attribute__((format(printf, 2, 3)))
void note(const struct world *world, const char *format, ...);
void tally(const char *name, unsigned long count);
void print_tallies(void);

/* app.c */
void app_listen(struct world *world);
void app_connect(struct world *world);
void app_send(struct world *world, struct end *end, uint64_t rand);
int app_shut_down(struct end *end);
void app_close(struct end *end, bool abort);
void app_run(struct world *world, unsigned int ms);
void app_run_until(struct world *world, bool (*done)(const struct world *),
		   const char *what);
void app_run_healthy(struct world *world, bool (*done)(const struct world *),
		     const char *what);
void app_limit_errors(const struct end *end);
void app_trickle(struct world *world, struct end *end, uint64_t *rand);
void app_check_flight(struct world *world, enum flight_rule rule);

/* events.c */
void network_shuffle(struct world *world, uint64_t rand);
void network_heal(struct world *world);
void network_calm(struct world *world);
void random_event(struct world *world, uint64_t rand);
void count_event(struct world *world, const char *name);

/* repeat.c */
void repeat_setup(void);
void repeat_begin(uint64_t seed);

/* story.c */
void run_seed(struct world *world, uint64_t seed);

#endif
