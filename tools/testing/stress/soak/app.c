// SPDX-License-Identifier: GPL-2.0
/* The applications: they connect, send and read, and never block. */
#include <poll.h>

#include "../lib/wire.h"
#include "soak.h"

#define RTO_MAX_MS	3000
#define PATIENCE_MS	180000		/* until a wait counts as a hang */
#define FEW_TIMEOUTS	6
#define SACK_DELAY_MS	200
#define ERROR_ASCONF_ACK 0xa3		/* what Linux reports when an ASCONF is refused */
#define NEVER		1000		/* as a limit of retransmissions */

static const char * const names[] = { "client", "server" };

static void set_timers(struct end *end, int fd, uint64_t *rand)
{
	struct sctp_rtoinfo rto = { 0, 1000, RTO_MAX_MS,
				    rand_scale(rand, 30, 1000) };
	struct sctp_initmsg init = { STREAMS, STREAMS, NEVER, RTO_MAX_MS };
	struct sctp_assocparams limits = { .sasoc_asocmaxrxt = NEVER };
	struct sctp_sack_info sack = { 0, rand_scale(rand, 10, SACK_DELAY_MS), 2 };
	struct sctp_paddrparams path = { .spp_flags = SPP_HB_ENABLE };
	struct sctp_paddrthlds failing = {};

	/* As programs set it that want to hear of a failure soon */
	if (rand_percent(rand, 30)) {
		rto.srto_min = rand_between(rand, 100, 500);
		rto.srto_max = rto.srto_min * rand_between(rand, 10, 20) / 10;
		rto.srto_initial = rto.srto_min;
	}
	end->rto_max_ms = rto.srto_max;

	/* A shutdown is aborted after five times the rto_max with which the association
	 * began (RFC 9260, section 9.2). That must not be less than the peer's timeouts,
	 * or than its data takes. So it begins with the default, and gets its own later.
	 */
	if (end->will_shut_down)
		rto.srto_max = 0;

	path.spp_hbinterval = rand_scale(rand, 500, 30000);
	failing.spt_pathmaxrxt = rand_between(rand, 1, 5);
	failing.spt_pathpfthld = rand_between(rand, 0, 5);
	must(sctp_set(fd, SCTP_RTOINFO, &rto));
	must(sctp_set(fd, SCTP_INITMSG, &init));
	must(sctp_set(fd, SCTP_ASSOCINFO, &limits));
	must(sctp_set(fd, SCTP_DELAYED_SACK, &sack));
	must(sctp_set(fd, SCTP_PEER_ADDR_PARAMS, &path));
	must(sctp_set(fd, SCTP_PEER_ADDR_THLDS, &failing));
}

static void set_features(const struct world *world, int fd, uint64_t *rand)
{
	struct sctp_event event = { 0, SCTP_ASSOC_CHANGE, 1 };
	struct sctp_authchunk data = { CHUNK_DATA }, i_data = { CHUNK_I_DATA };
	int send = rand_scale(rand, 40000, 1000000);
	int receive = rand_scale(rand, 20000, 1000000);

	if (rand_percent(rand, 60))
		sctp_set_buffers(fd, send, receive);
	must(sctp_set(fd, SCTP_EVENT, &event));
	must(sctp_set_int(fd, SCTP_RECVRCVINFO, 1));
	must(sctp_set_int(fd, SCTP_NODELAY, rand_percent(rand, 70)));
	must(sctp_set_value(fd, SCTP_ENABLE_STREAM_RESET, 0,
			    SCTP_ENABLE_STRRESET_MASK));
	must(sctp_set_value(fd, SCTP_STREAM_SCHEDULER, 0,
			    rand_between(rand, SCTP_SS_FCFS, SCTP_SS_RR)));
	if (world->auth && rand_percent(rand, 70))
		must(sctp_set(fd, SCTP_AUTH_CHUNK, &data));
	if (world->auth && rand_percent(rand, 70))
		must(sctp_set(fd, SCTP_AUTH_CHUNK, &i_data));
	if (world->interleave) {
		must(sctp_set_int(fd, SCTP_FRAGMENT_INTERLEAVE, 1));
		must(sctp_set_value(fd, SCTP_INTERLEAVING_SUPPORTED, 0, 1));
	}
}

static int open_socket(const struct world *world, struct end *end)
{
	uint64_t rand = rand_next(&end->socket_seed);
	int fd, changed;

	host_enter(&end->host);
	end->one_to_many = rand_percent(&rand, 50);
	fd = must(socket(end->host.ipv6 ? AF_INET6 : AF_INET, SOCK_NONBLOCK |
			 (end->one_to_many ? SOCK_SEQPACKET : SOCK_STREAM),
			 IPPROTO_SCTP));
	set_timers(end, fd, &rand);
	set_features(world, fd, &rand);

	changed = rand_percent(&rand, 80) ? 90 : 20;
	for (int i = 0; i < world->settings; i++)
		if (rand_percent(&rand, changed))
			must(setting_choose(fd, 0, i, rand_next(&rand)));

	for (int path = 0; path < end->host.paths; path++)
		if (end->bound & 1 << path)
			must(sctp_bind_path(fd, SCTP_SOCKOPT_BINDX_ADD,
					    &end->host, path, end->port));
	return fd;
}

void app_listen(struct world *world)
{
	struct end *end = &world->ends[SERVER];
	int fd = open_socket(world, end);

	must(listen(fd, 1));
	if (end->one_to_many)
		end->fd = fd;
	else
		end->listener = fd;
}

void app_connect(struct world *world)
{
	struct end *end = &world->ends[CLIENT], *server = end->peer;
	union address addr;
	socklen_t len;

	len = host_address(&server->host, __builtin_ctz(server->bound),
			   server->port, &addr);
	end->fd = open_socket(world, end);
	if (connect(end->fd, &addr.sa, len) && errno != EINPROGRESS)
		fail(world, "connect: %m");
}

void app_close(struct end *end, bool abort)
{
	if (end->fd >= 0 && abort)
		sctp_close_abort(end->fd);
	else if (end->fd >= 0)
		close(end->fd);
	if (end->listener >= 0)
		close(end->listener);
	end->fd = -1;
	end->listener = -1;
	end->up = false;
}

static int send_message(struct end *end, const struct message *message,
			int flags, uint32_t limit)
{
	static uint8_t data[MAX_MESSAGE];
	struct iovec iov = { data, message->len };
	struct {
		struct cmsghdr header;
		struct sctp_sndrcvinfo info;
	} control = {
		{ CMSG_LEN(sizeof(control.info)), IPPROTO_SCTP, SCTP_SNDRCV },
		{
			.sinfo_stream = message->stream,
			.sinfo_flags = flags |
				       (message->unordered ? SCTP_UNORDERED : 0),
			.sinfo_timetolive = limit,
			.sinfo_assoc_id = end->id,
		},
	};
	struct msghdr msg = {
		.msg_iov = &iov, .msg_iovlen = 1,
		.msg_control = &control, .msg_controllen = sizeof(control),
	};

	ledger_fill(&end->sent, data, message->len);
	return sendmsg(end->fd, &msg, MSG_NOSIGNAL | MSG_DONTWAIT);
}

/* shutdown() does nothing to a one-to-many socket, nor to one peeled off it. */
int app_shut_down(struct end *end)
{
	socklen_t len = sizeof(int);
	int type;

	must(getsockopt(end->fd, SOL_SOCKET, SO_TYPE, &type, &len));
	if (type == SOCK_STREAM)
		return shutdown(end->fd, SHUT_WR);
	return send_message(end, &(struct message){}, SCTP_EOF, 0);
}

/* Send a burst of messages, or as much of it as the socket takes. */
void app_send(struct world *world, struct end *end, uint64_t rand)
{
	int burst = rand_scale(&rand, 1, end->max_burst), n;

	for (n = 0; n < burst && end->sent.count < MAX_MESSAGES; n++) {
		uint32_t limit = 0, policy = SCTP_PR_SCTP_NONE;
		struct message message = {};

		message.len = rand_between(&rand, MIN_MESSAGE, end->max_len);
		message.stream = rand_between(&rand, 0, STREAMS - 1);
		message.unordered = rand_percent(&rand, 15);
		if (world->partial_reliability && rand_percent(&rand, 30)) {
			message.optional = true;
			policy = rand_between(&rand, 1, 3) * SCTP_PR_SCTP_TTL;
			limit = policy == SCTP_PR_SCTP_TTL ?
				rand_scale(&rand, 1, 500) :
				rand_between(&rand, 0, 2);
		}
		if (send_message(end, &message, policy, limit) < 0) {
			if (errno != EAGAIN && errno != ENOMEM &&
			    !world->may_end)
				fail(world, "%s: sendmsg: %m",
				     names[end->host.side]);
			break;
		}
		ledger_sent(&end->sent, &message);
	}
	note(world, "%s sends %d messages", names[end->host.side], n);
	tally("messages", n);
}

/* Lone small messages, with pauses in which every SACK is delayed */
void app_trickle(struct world *world, struct end *end, uint64_t *rand)
{
	uint32_t max_len = end->max_len, max_burst = end->max_burst;
	int pause_ms = rand_between(rand, 250, 600);

	end->max_len = 100;
	end->max_burst = 1;
	for (int n = rand_between(rand, 3, 14); n; n--) {
		app_send(world, end, rand_next(rand));
		app_run(world, pause_ms);
	}
	end->max_len = max_len;
	end->max_burst = max_burst;
}

/* Give up after few timeouts. SCTP refuses more than its paths allow together. */
void app_limit_errors(const struct end *end)
{
	struct sctp_assocparams limits = { end->id, FEW_TIMEOUTS };

	sctp_set(end->fd, SCTP_ASSOCINFO, &limits);
}

static void limit_rto(const struct end *end)
{
	struct sctp_rtoinfo rto = { end->id, .srto_max = end->rto_max_ms };

	sctp_set(end->fd, SCTP_RTOINFO, &rto);
}

static void association_changed(struct world *world, struct end *end,
				const struct sctp_assoc_change *change)
{
	note(world, "%s: association event %u", names[end->host.side],
	     change->sac_state);
	end->id = change->sac_assoc_id;
	end->up = change->sac_state == SCTP_COMM_UP ||
		  change->sac_state == SCTP_RESTART;
	if (end->up && end->will_shut_down)
		limit_rto(end);
	if (change->sac_state == SCTP_RESTART)
		tally("restarts seen by the server", 1);

	/* RFC 5061 allows an abort if the peer has no memory for a new address. */
	if (world->starved && ntohs(change->sac_error) == ERROR_ASCONF_ACK) {
		world->asconf_refused = true;
		world->may_end = true;
	}
	if (!end->up && !world->may_end)
		fail(world, "%s: the association ended (state %u, error %#x)",
		     names[end->host.side], change->sac_state,
		     ntohs(change->sac_error));
}

/* Returns whether there may be more to read. */
static bool receive(struct world *world, struct end *end)
{
	static uint8_t data[MAX_MESSAGE] __attribute__((aligned(8)));
	struct iovec iov = { data, sizeof(data) };
	struct {
		struct cmsghdr header;
		struct sctp_rcvinfo info;
	} control;
	struct msghdr msg = {
		.msg_iov = &iov, .msg_iovlen = 1,
		.msg_control = &control, .msg_controllen = sizeof(control),
	};
	int len = recvmsg(end->fd, &msg, MSG_DONTWAIT);
	const char *problem;

	if (len < 0 && (errno == EAGAIN || errno == ENOMEM))
		return false;
	if (len <= 0) {
		/* A one-to-one socket stays readable from now on. */
		if (!world->may_end)
			fail(world, "%s: recvmsg: %s", names[end->host.side],
			     len ? strerror(errno) : "end of file");
		end->deaf_until_ns = now_ns() + 100 * NS_PER_MS;
		return false;
	}
	if (msg.msg_flags & MSG_NOTIFICATION) {
		association_changed(world, end, (void *)data);
		return true;
	}
	end->bytes_read += len;
	problem = ledger_receive(&end->peer->sent, data, len, &control.info,
				 msg.msg_flags & MSG_EOR);
	if (problem)
		fail(world, "%s: %s", names[end->host.side], problem);
	return true;
}

static void serve(struct world *world, struct end *end)
{
	if (end->fd < 0)
		end->fd = must(accept4(end->listener, NULL, NULL, SOCK_NONBLOCK));
	while (receive(world, end))
		;
}

void app_run(struct world *world, unsigned int ms)
{
	uint64_t now = now_ns(), until = now + ms * NS_PER_MS;

	do {
		uint64_t wake = until;
		struct pollfd fds[2];

		for (int side = 0; side < 2; side++) {
			const struct end *end = &world->ends[side];

			fds[side].fd = end->fd < 0 ? end->listener : end->fd;
			fds[side].events = POLLIN;
			if (now < end->deaf_until_ns) {
				fds[side].fd = -1;
				wake = MIN(wake, end->deaf_until_ns);
			}
		}
		if (poll(fds, 2, howmany(wake - now, NS_PER_MS)) > 0)
			for (int side = 0; side < 2; side++)
				if (fds[side].revents)
					serve(world, &world->ends[side]);
		now = now_ns();
	} while (now < until && goes_on(world));
}

void app_run_until(struct world *world, bool (*done)(const struct world *),
		   const char *what)
{
	unsigned int waited = 0, step;

	note(world, "waiting for %s", what);
	for (; goes_on(world) && !done(world); waited += step) {
		step = 20 + waited / 4;
		app_run(world, step);
		if (waited > PATIENCE_MS)
			fail(world, "no %s after %u s; missing: %u client, %u server messages",
			     what, waited / 1000,
			     ledger_missing(&world->ends[CLIENT].sent),
			     ledger_missing(&world->ends[SERVER].sent));
	}
}

/* Any byte that was read or acknowledged changes this. */
static uint64_t progress(const struct world *world)
{
	uint64_t sum = 0;

	for (int side = 0; side < 2; side++) {
		const struct end *end = &world->ends[side];
		struct sctp_status status = { end->id };

		sctp_get(end->fd, SCTP_STATUS, &status, sizeof(status));
		sum += end->bytes_read - sctp_queued(end->fd) - status.sstat_unackdata;
	}
	return sum;
}

/* On a calm network, nothing explains a longer wait than one timeout, which the
 * timer wheel may round up by an eighth, a delayed SACK and two round trips.
 */
void app_run_healthy(struct world *world, bool (*done)(const struct world *),
		     const char *what)
{
	uint32_t rto_ms = MAX(world->ends[CLIENT].rto_max_ms,
			      world->ends[SERVER].rto_max_ms);
	uint32_t limit_ms = (rto_ms + SACK_DELAY_MS) * 9 / 8 + 4 * CALM_DELAY_MS;
	uint64_t last = progress(world), since_ns = now_ns();

	note(world, "waiting for %s, on a calm network", what);
	while (goes_on(world) && !done(world)) {
		app_run(world, 50);
		if (progress(world) != last) {
			last = progress(world);
			since_ns = now_ns();
		} else if (now_ns() - since_ns > limit_ms * NS_PER_MS) {
			fail(world, "no progress towards %s for %u ms", what, limit_ms);
		}
	}
}

void app_check_flight(struct world *world, enum flight_rule rule)
{
	if (rule == FLIGHT_EXACT && world->address_removed)
		rule = FLIGHT_ORPHANS;
	for (int side = 0; world->settings && side < 2; side++) {
		const struct end *end = &world->ends[side];
		const char *problem;

		problem = check_flight(end->fd, end->id, &end->peer->host,
				       end->peer->port, rule);
		if (problem)
			fail(world, "%s: %s", names[side], problem);
	}
}
