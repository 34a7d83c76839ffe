// SPDX-License-Identifier: GPL-2.0
/* What can happen to an association that is expected to survive it. A request
 * that the kernel may refuse in the state of the moment is counted only if it
 * was accepted.
 */
#include <fcntl.h>

#include "soak.h"

#define FAILSLAB "/sys/kernel/debug/failslab/"

static uint32_t sometimes(uint64_t *rand, int percent, uint32_t high)
{
	uint32_t value = rand_scale(rand, 1, high);

	return rand_percent(rand, percent) ? value : 0;
}

static void shuffle_lane(struct lane *lane, uint64_t *rand)
{
	lane->kbit = rand_scale(rand, 500, 100000);
	lane->delay_ms = rand_scale(rand, 1, 100);
	lane->queue_ms = rand_scale(rand, 10, 500);
	lane->loss = sometimes(rand, 60, 20);
	lane->late = sometimes(rand, 40, 20);
	lane->copies = sometimes(rand, 20, 10);
	lane->marks = sometimes(rand, 15, 10);
}

void network_shuffle(struct world *world, uint64_t rand)
{
	for (int i = 0; i < 2 * MAX_PATHS; i++)
		shuffle_lane(&world->link.lanes[i % 2][i / 2], &rand);
}

void network_heal(struct world *world)
{
	for (int i = 0; i < 2 * MAX_PATHS; i++) {
		struct lane *lane = &world->link.lanes[i % 2][i / 2];

		lane->kbit = MAX(lane->kbit, 10000);
		lane->queue_ms = 500;
		lane->loss = 0;
		lane->marks = 0;
		lane->dark_until_ns = 0;
		world->ends[i % 2].deaf_until_ns = 0;
	}
}

/* Heal it, and take away all that could make a packet late. */
void network_calm(struct world *world)
{
	network_heal(world);
	for (int i = 0; i < 2 * MAX_PATHS; i++) {
		struct lane *lane = &world->link.lanes[i % 2][i / 2];

		lane->kbit = 100000;
		lane->delay_ms = MIN(lane->delay_ms, CALM_DELAY_MS);
		lane->late = 0;
	}
}

static int some_path(const struct end *end, uint64_t *rand)
{
	return rand_between(rand, 0, end->host.paths - 1);
}

static struct lane *some_lane(struct world *world, const struct end *end,
			      uint64_t *rand)
{
	return &world->link.lanes[end->host.side][some_path(end, rand)];
}

static uint64_t some_time(uint64_t *rand)
{
	return now_ns() + rand_scale(rand, 20, 4000) * NS_PER_MS;
}

static bool change_path(struct world *world, struct end *end, uint64_t *rand)
{
	shuffle_lane(some_lane(world, end, rand), rand);
	return true;
}

static bool black_out(struct world *world, struct end *end, uint64_t *rand)
{
	struct lane *lane = some_lane(world, end, rand);

	lane->dark_until_ns = some_time(rand);
	return true;
}

static bool stall(struct world *world, struct end *end, uint64_t *rand)
{
	struct lane *lane = some_lane(world, end, rand);

	lane->stall_until_ns = some_time(rand);
	return true;
}

static bool change_mtu(struct world *world, struct end *end, uint64_t *rand)
{
	host_set_mtu(&end->host, rand_between(rand, 1280, MAX_MTU));
	return true;
}

static bool stop_reading(struct world *world, struct end *end, uint64_t *rand)
{
	end->deaf_until_ns = some_time(rand);
	return true;
}

static bool stay_idle(struct world *world, struct end *end, uint64_t *rand)
{
	app_run(world, rand_scale(rand, 200, 2000));
	return true;
}

static bool trickle(struct world *world, struct end *end, uint64_t *rand)
{
	app_trickle(world, end, rand);
	return true;
}

/* With @starve, the Nth allocation of the call fails, if the kernel can. */
static bool set_one(struct world *world, struct end *end, int setting,
		    uint64_t *rand, bool starve)
{
	const char *fail_nth = "/proc/thread-self/fail-nth";
	int nth = rand_between(rand, 1, 4), fd = -1, error = 0;
	unsigned int choice = rand_next(rand);

	if (!world->settings)
		return false;
	if (starve) {
		fd = open(fail_nth, O_WRONLY);
		if (fd < 0)
			return false;
		must(write(fd, &"01234"[nth], 1));
	}
	if (setting_choose(end->fd, end->id, setting % world->settings, choice))
		error = errno;
	if (starve) {
		must(write(fd, "0", 1));
		close(fd);
	}
	if (error && !(starve && error == ENOMEM))
		fail(world, "setting %d: %s", setting % world->settings,
		     strerror(error));
	return true;
}

static bool change_settings(struct world *world, struct end *end, uint64_t *rand)
{
	for (int n = rand_between(rand, 1, 6); n; n--)
		set_one(world, end, rand_between(rand, 0, 9999), rand, false);
	return world->settings;
}

static bool change_algorithm(struct world *world, struct end *end,
			     uint64_t *rand)
{
	return set_one(world, end, 0, rand, false);
}

static bool starve_setting(struct world *world, struct end *end, uint64_t *rand)
{
	int setting = sometimes(rand, 60, 9999);

	return set_one(world, end, setting, rand, true);
}

/* Seeds that run side by side may each starve only their own system calls. */
static void fail_allocations(const struct world *world, bool on)
{
	if (!world->alone) {
		must(write_number(FAILSLAB "task-filter", 1));
		must(write_number("/proc/thread-self/make-it-fail", on));
	}
	must(write_number(FAILSLAB "probability", on || !world->alone ? 100 : 0));
}

/* For a while, every Nth atomic allocation fails: those of packets and timers. */
static bool starve_packets(struct world *world, struct end *end, uint64_t *rand)
{
	if (write_number(FAILSLAB "verbose", 0) < 0)
		return false;
	must(write_number(FAILSLAB "interval", rand_scale(rand, 3, 50)));
	must(write_number(FAILSLAB "times", -1));
	world->starved = true;
	fail_allocations(world, true);
	app_send(world, end, rand_next(rand));
	app_run(world, rand_scale(rand, 50, 1500));
	fail_allocations(world, false);
	return true;
}

static bool change_primary(struct world *world, struct end *end, uint64_t *rand)
{
	union address addr;

	host_address(&end->peer->host, some_path(end, rand), end->peer->port,
		     &addr);
	return end->host.paths > 1 && !sctp_set_primary(end->fd, end->id, &addr);
}

static bool ask_for_primary(struct world *world, struct end *end, uint64_t *rand)
{
	struct sctp_setpeerprim request = { end->id };
	union address addr;

	host_address(&end->host, some_path(end, rand), end->port, &addr);
	request.sspp_addr = addr.storage;
	return !sctp_set(end->fd, SCTP_SET_PEER_PRIMARY_ADDR, &request);
}

/* Path 0 stays, so that the ends always have an address family in common. */
static bool toggle_address(struct end *end, uint64_t *rand, bool bound)
{
	int option = bound ? SCTP_SOCKOPT_BINDX_REM : SCTP_SOCKOPT_BINDX_ADD;
	int path = rand_between(rand, 1, MAX(end->host.paths - 1, 1));

	if (path >= end->host.paths || !(end->bound & 1 << path) == bound ||
	    sctp_bind_path(end->fd, option, &end->host, path, end->port))
		return false;
	end->bound ^= 1 << path;
	return true;
}

static bool remove_address(struct world *world, struct end *end, uint64_t *rand)
{
	if (!toggle_address(end, rand, true))
		return false;
	world->address_removed = true;
	return true;
}

static bool add_address(struct world *world, struct end *end, uint64_t *rand)
{
	return toggle_address(end, rand, false);
}

static bool peel_off(struct world *world, struct end *end, uint64_t *rand)
{
	sctp_peeloff_arg_t arg = { end->id };

	if (!end->one_to_many)
		return false;
	host_enter(&end->host);
	if (sctp_get(end->fd, SCTP_SOCKOPT_PEELOFF, &arg, sizeof(arg)) < 0) {
		fail(world, "peel-off: %m");
		return false;
	}
	end->listener = end->fd;
	end->fd = arg.sd;
	end->one_to_many = false;
	return true;
}

static bool reset_stream(struct world *world, struct end *end, uint64_t *rand)
{
	struct sctp_reset_streams *request = alloca(sizeof(*request) + 2);

	request->srs_assoc_id = end->id;
	request->srs_flags = SCTP_STREAM_RESET_OUTGOING;
	request->srs_number_streams = 1;
	request->srs_stream_list[0] = rand_between(rand, 0, STREAMS - 1);
	return !setsockopt(end->fd, IPPROTO_SCTP, SCTP_RESET_STREAMS, request,
			   sizeof(*request) + 2);
}

static const struct {
	bool (*happen)(struct world *world, struct end *end, uint64_t *rand);
	const char *name;
	int weight;
} events[] = {
	{ change_path,		"path change",			3 },
	{ black_out,		"blackout",			3 },
	{ stall,		"delay spike",			3 },
	{ change_mtu,		"MTU change",			1 },
	{ stop_reading,		"reader pause",			1 },
	{ stay_idle,		"idle period",			2 },
	{ trickle,		"trickle",			1 },
	{ change_settings,	"settings change",		4 },
	{ change_algorithm,	"algorithm change",		2 },
	{ starve_setting,	"failed allocation in a setting", 1 },
	{ starve_packets,	"failed atomic allocations",	1 },
	{ change_primary,	"changeover",			4 },
	{ ask_for_primary,	"changeover by ASCONF",		1 },
	{ remove_address,	"address removal",		2 },
	{ add_address,		"address addition",		2 },
	{ peel_off,		"peel-off",			1 },
	{ reset_stream,		"stream reset",			2 },
};

static bool timers_armed(const struct world *world)
{
	for (int side = 0; world->settings && side < 2; side++) {
		const struct end *end = &world->ends[side];
		struct sctp_cc_info info = { .assoc_id = end->id };

		if (!sctp_get(end->fd, SCTP_CC_INFO, &info, sizeof(info)) &&
		    info.timers)
			return true;
	}
	return false;
}

void count_event(struct world *world, const char *name)
{
	char armed[64];

	note(world, "%s", name);
	tally(name, 1);
	snprintf(armed, sizeof(armed), "%s, with our timers armed", name);
	tally(armed, timers_armed(world));
}

void random_event(struct world *world, uint64_t rand)
{
	struct end *end = &world->ends[rand_percent(&rand, 35)];
	int total = 0, pick;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(events); i++)
		total += events[i].weight;
	pick = rand_between(&rand, 0, total - 1);
	for (i = 0; pick >= events[i].weight; i++)
		pick -= events[i].weight;
	if (events[i].happen(world, end, &rand))
		count_event(world, events[i].name);
}
