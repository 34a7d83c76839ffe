// SPDX-License-Identifier: GPL-2.0
/* The course of one seed: connect, weather a storm of events, and end in one of
 * five ways. After an abort or a restart, a second storm follows.
 *
 * Each step gets a random number of its own, so that what the kernel answers
 * in one step does not change the choices of the next.
 */
#include "soak.h"

#define FIRST_PORT	5000
#define SYSCTL		"/proc/sys/net/sctp/"

static bool connected(const struct world *world)
{
	return world->ends[CLIENT].up && world->ends[SERVER].up;
}

/* A socket that has shut down in both directions gets no notification. */
static bool exists(const struct end *end)
{
	struct sctp_status status = { end->id };

	return !sctp_get(end->fd, SCTP_STATUS, &status, sizeof(status));
}

static bool ended(const struct world *world)
{
	return !exists(&world->ends[CLIENT]) && !exists(&world->ends[SERVER]);
}

static bool delivered(const struct world *world)
{
	return !ledger_missing(&world->ends[CLIENT].sent) &&
	       !ledger_missing(&world->ends[SERVER].sent);
}

static bool drained(const struct world *world)
{
	return !sctp_queued(world->ends[CLIENT].fd) &&
	       !sctp_queued(world->ends[SERVER].fd);
}

static void send_some(struct world *world, uint64_t rand, int percent)
{
	for (int side = 0; side < 2; side++, percent /= 2)
		if (rand_percent(&rand, percent))
			app_send(world, &world->ends[side], rand_next(&rand));
	app_run(world, rand_scale(&rand, 1, 400));
}

static void storm(struct world *world, uint64_t rand)
{
	for (int n = rand_between(&rand, 4, 20); n && goes_on(world); n--) {
		send_some(world, rand_next(&rand), 80);
		random_event(world, rand_next(&rand));
		app_check_flight(world, FLIGHT_EXACT);
	}
}

static void open_association(struct world *world)
{
	for (int side = 0; side < 2; side++) {
		struct end *end = &world->ends[side];

		end->port += 2;
		end->bound = (1 << end->host.paths) - 1;
	}
	world->address_removed = false;
	app_listen(world);
	app_connect(world);
	app_run_until(world, connected, "association");
}

static void excuse_all(struct world *world)
{
	ledger_excuse(&world->ends[CLIENT].sent);
	ledger_excuse(&world->ends[SERVER].sent);
}

static void abort_and_reopen(struct world *world, struct end *end)
{
	count_event(world, "abort");
	world->may_end = true;
	app_close(end, true);
	app_run(world, 300);
	app_close(end->peer, true);
	excuse_all(world);
	world->may_end = false;
	open_association(world);
}

/* The client loses its state, and the server hears nothing until its INIT. */
static void restart(struct world *world)
{
	count_event(world, "restart");
	world->link.drop_aborts = true;
	app_close(&world->ends[CLIENT], true);
	excuse_all(world);
	world->ends[SERVER].up = false;

	/* It must bring no address that the server lacks (RFC 9260, 5.2.2). */
	if (world->address_removed)
		world->ends[CLIENT].bound = 1;
	app_connect(world);
	app_run_until(world, connected, "restart");
}

static void drain(struct world *world)
{
	count_event(world, "drain");
	network_heal(world);
	app_run_until(world, delivered, "delivery");
	app_run_until(world, drained, "empty send queue");
	app_check_flight(world, FLIGHT_DRAINED);
}

static void close_window(struct world *world, struct end *end, uint64_t *rand)
{
	struct sctp_status status = { end->id };
	uint32_t max_len = end->max_len, max_burst = end->max_burst;

	end->peer->deaf_until_ns = UINT64_MAX;
	end->max_len = MAX(max_len, 5000);
	end->max_burst = 20;
	for (int n = 0; n < 30 && goes_on(world); n++) {
		app_send(world, end, rand_next(rand));
		app_run(world, 50);
		if (!sctp_get(end->fd, SCTP_STATUS, &status, sizeof(status)) &&
		    !status.sstat_rwnd)
			break;
	}
	count_event(world, status.sstat_rwnd ? "long reader pause" : "zero window");
	app_run(world, rand_scale(rand, 200, 10000));
	end->peer->deaf_until_ns = 0;
	end->max_len = max_len;
	end->max_burst = max_burst;
}

/* From here on the network gives no cause for an abort or a long wait. */
static void calm(struct world *world, struct end *end, uint64_t rand)
{
	network_calm(world);
	app_run(world, 5000);
	if (rand_percent(&rand, 40)) {
		close_window(world, end, &rand);
		app_run_healthy(world, drained, "delivery after a pause");
	}

	count_event(world, "trickle, then one loss");
	app_trickle(world, end, &rand);
	app_run_healthy(world, drained, "delivery of a trickle");
	app_limit_errors(end);
	for (int path = 0; path < MAX_PATHS; path++)
		world->link.lanes[end->host.side][path].dark_until_ns = now_ns() + NS_PER_MS;
	app_send(world, end, rand_next(&rand));
	app_run_healthy(world, drained, "delivery after a loss");
	drain(world);
}

/* What was accepted before the shutdown must still arrive. */
static void shut_down(struct world *world, struct end *end)
{
	network_heal(world);
	world->link.drop_aborts = false;
	count_event(world, "shutdown with data outstanding");
	world->may_end = true;
	if (app_shut_down(end))
		fail(world, "shutdown: %m");
	app_run_until(world, delivered, "delivery");
	app_run_until(world, ended, "end of the shutdown");
}

/* The devices go and nothing holds the namespaces but the associations, which
 * still try to deliver. They give up after the seed.
 */
static void vanish(struct world *world)
{
	count_event(world, "namespace deletion");
	for (int side = 0; side < 2; side++) {
		struct end *end = &world->ends[side];
		struct sctp_assocparams limits = { end->id, 2 };

		sctp_set(end->fd, SCTP_ASSOCINFO, &limits);
	}
}

static void create(struct world *world, uint64_t rand)
{
	static const struct {
		uint32_t max_len, max_burst;
	} loads[] = {
		{ 200, 2 }, { 200, 40 }, { 1400, 4 }, { 1400, 30 },
		{ 3000, 100 }, { 5000, 8 }, { MAX_MESSAGE, 1 },
	};
	int paths = rand_between(&rand, 1, MAX_PATHS);
	int ipv6 = rand_between(&rand, 0, (1 << paths) - 1);

	if (rand_percent(&rand, 60))
		ipv6 = 0;
	world->auth = rand_percent(&rand, 15);
	world->interleave = rand_percent(&rand, 25);
	world->partial_reliability = rand_percent(&rand, 30);
	note(world, "%d paths, IPv6 %#x, AUTH %d, I-DATA %d, PR-SCTP %d", paths,
	     ipv6, world->auth, world->interleave, world->partial_reliability);

	for (int side = 0; side < 2; side++) {
		int load = rand_between(&rand, 0, ARRAY_SIZE(loads) - 1);
		struct end *end = &world->ends[side];

		end->host = (struct host){ side, paths, ipv6 };
		host_create(&end->host);
		must(write_number(SYSCTL "auth_enable", 1));
		must(write_number(SYSCTL "addip_enable", 1));
		must(write_number(SYSCTL "reconf_enable", 1));
		if (world->interleave)
			must(write_number(SYSCTL "intl_enable", 1));
		end->peer = &world->ends[!side];
		end->fd = -1;
		end->listener = -1;
		end->port = FIRST_PORT + side;
		end->socket_seed = rand_next(&rand);
		end->max_len = loads[load].max_len;
		end->max_burst = loads[load].max_burst;
	}
	network_shuffle(world, rand_next(&rand));
	link_start(&world->link, world->ends[CLIENT].host.tun,
		   world->ends[SERVER].host.tun, rand_next(&rand));
}

static void destroy(struct world *world, bool abort)
{
	link_stop(&world->link);
	tally("packets", world->link.packets);
	for (int side = 0; side < 2; side++) {
		app_close(&world->ends[side], abort);
		host_close(&world->ends[side].host);
	}
}

void run_seed(struct world *world, uint64_t seed)
{
	int upset = rand_between(&seed, 0, 7), ending = rand_between(&seed, 0, 5);
	struct end *end = &world->ends[rand_percent(&seed, 50)];

	end->will_shut_down = ending == 1 || ending == 2;
	create(world, rand_next(&seed));
	open_association(world);
	storm(world, rand_next(&seed));

	if (upset < 3 && goes_on(world)) {
		send_some(world, rand_next(&seed), 100);
		if (upset)
			restart(world);
		else
			abort_and_reopen(world, end);
		storm(world, rand_next(&seed));
	}

	if (goes_on(world)) {
		send_some(world, rand_next(&seed), 100);
		if (ending == 0)
			vanish(world);
		else if (end->will_shut_down)
			shut_down(world, end);
		else
			drain(world);
		if (ending > 2 && goes_on(world))
			calm(world, end, rand_next(&seed));
	}
	destroy(world, ending || !goes_on(world));
	tally("abort after an ASCONF that found no memory", world->asconf_refused);
}
