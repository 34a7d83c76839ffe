// SPDX-License-Identifier: GPL-2.0
/* Send or receive one SCTP or TCP flow, and verify every byte of it.
 *
 * Messages describe themselves and the flow, so only the sender is told what
 * to do. The receiver ends the flow, which lets it read the association's
 * statistics first. Bulk data moves in batches, because system calls are what
 * User-Mode Linux is slow at.
 */
#define _GNU_SOURCE
#include "lib/traffic.h"

#define MAX_BATCH	64
#define MAX_STREAMS	10	/* what a peer accepts by default */

struct header {
	__be32	seq;
	__be32	size;
	__be32	count;		/* messages in the flow, or 0 */
	__be32	time_ms;	/* if count is 0: how long the flow lasts */
	__be32	streams;
	__be32	periodic;
	__be64	sent_ns;
};

struct flow {
	struct header	first;
	__u32		next[MAX_STREAMS];
	__u32		size, count, streams, messages;
	size_t		filled;		/* bytes of a message in parts */
	char		*parts;
	__s64		start, now;
	struct series	delays, samples;
};

static const char usage[] =
"usage: sctp_traffic [OPTION...] --listen\n"
"       sctp_traffic [OPTION...] --connect ADDRESS (--count N | --time S)\n"
"Either end:\n"
SOCKET_USAGE
"  --batch N          messages for each system call, 1 to 64 (64)\n"
"Sender:\n"
"  --size BYTES       of a message, at least 32 (1400)\n"
"  --count N          send so many messages\n"
"  --time S           send for so long; a bulk flow then ends with an abort\n"
"  --period MS        send one message at a time, and measure its delay\n"
"  --burst N          with --period: send so many each time (1)\n"
"  --streams N        use so many streams in turn, 1 to 10 (1)\n"
"  --primary S,ADDR   make ADDR the primary after S seconds; repeatable\n"
"  --udp              send cross traffic that nobody verifies\n"
"Receiver (prints a line \"listening\", and its result as a line of JSON):\n"
"  --sample S         list the bytes delivered in each such interval\n"
"  --quickack         acknowledge every SCTP packet at once\n"
"  --delays           list the delay of every periodic message\n"
"  --linger S         wait for late duplicates after the last message (0)\n"
"  --timeout S        fail after so long a silence (120)\n";

static struct {
	const char	*primary[MAX_LIST];
	double		primary_at[MAX_LIST];
	int		primaries, batch, burst, size, streams;
	bool		delays;
	double		count, time, period, sample, linger, timeout;
} opt = {
	.batch = MAX_BATCH, .burst = 1, .size = 1400, .streams = 1,
	.timeout = 120,
};

static __s64 connected_at;

/* A thread of its own, since the sender may be blocked when the time comes. */
static void *change_primaries(void *fd)
{
	for (int i = 0; i < opt.primaries; i++) {
		struct addrinfo *ai = resolve(opt.primary[i], sock.port);
		struct sctp_prim prim = {};

		memcpy(&prim.ssp_addr, ai->ai_addr, ai->ai_addrlen);
		freeaddrinfo(ai);
		sleep_until(connected_at + opt.primary_at[i] * NSEC);
		set_option((long)fd, IPPROTO_SCTP, SCTP_PRIMARY_ADDR, &prim,
			   sizeof(prim));
	}
	return NULL;
}

/* Return how many messages went out, or -1. */
static int send_batch(int fd, __u32 seq, int n, __s64 sent_ns)
{
	static union {
		char buf[CMSG_SPACE(sizeof(struct sctp_sndinfo))];
		struct cmsghdr hdr;
	} control[MAX_BATCH];
	static struct header headers[MAX_BATCH];
	static struct mmsghdr msgs[MAX_BATCH];
	static struct iovec iov[MAX_BATCH][2];

	for (int i = 0; i < n; i++, seq++) {
		struct sctp_sndinfo info = { .snd_sid = seq % opt.streams };
		struct cmsghdr *cmsg = &control[i].hdr;

		headers[i] = (struct header){
			htonl(seq), htonl(opt.size), htonl(opt.count),
			htonl(opt.time * 1000), htonl(opt.streams),
			htonl(opt.period > 0), htobe64(sent_ns),
		};
		iov[i][0] = (struct iovec){ &headers[i], sizeof(*headers) };
		iov[i][1] = (struct iovec){ payload(seq), opt.size - sizeof(*headers) };
		msgs[i].msg_hdr = (struct msghdr){ .msg_iov = iov[i], .msg_iovlen = 2 };
		if (opt.streams == 1)
			continue;
		cmsg->cmsg_len = CMSG_LEN(sizeof(info));
		cmsg->cmsg_level = IPPROTO_SCTP;
		cmsg->cmsg_type = SCTP_SNDINFO;
		memcpy(CMSG_DATA(cmsg), &info, sizeof(info));
		msgs[i].msg_hdr.msg_control = cmsg;
		msgs[i].msg_hdr.msg_controllen = sizeof(control[i]);
	}
	return sendmmsg(fd, msgs, n, MSG_NOSIGNAL);
}

static void run_sender(int fd)
{
	pthread_t thread;
	char byte;
	int n;

	fill_pattern(opt.size);
	connect_socket(fd);
	connected_at = now_ns();
	if (opt.primaries &&
	    pthread_create(&thread, NULL, change_primaries, (void *)(long)fd))
		error(1, 0, "cannot start a thread");

	for (__u32 seq = 0; !opt.count || seq < opt.count; seq += n) {
		__s64 due = connected_at + seq / opt.burst * opt.period * 1e6;

		n = opt.count ? MIN(opt.batch, opt.count - seq) : opt.batch;
		if (opt.period) {
			sleep_until(due);
			n = MIN(n, opt.burst - seq % opt.burst);
		}
		n = send_batch(fd, seq, n, due);
		if (n > 0)
			continue;
		if (!opt.count && now_ns() >= connected_at + opt.time * NSEC)
			return;
		error(1, errno, "send of message %u", seq);
	}
	if (!sock.udp && recv(fd, &byte, 1, 0))
		error(1, errno, "waiting for the receiver to close");
}

static void check_message(struct flow *f, const char *data)
{
	struct header h, want = f->first;
	__u32 seq, *next;

	memcpy(&h, data, sizeof(h));
	seq = ntohl(h.seq);
	next = &f->next[seq % f->streams];
	if (seq / f->streams != *next)
		error(1, 0, "message %u came in place of %u", seq,
		      *next * f->streams + seq % f->streams);
	want.seq = h.seq;
	if (h.periodic)
		want.sent_ns = h.sent_ns;
	if (memcmp(&h, &want, sizeof(h)) ||
	    memcmp(data + sizeof(h), payload(seq), f->size - sizeof(h)))
		error(1, 0, "message %u is corrupt", seq);
	if (h.periodic)
		append(&f->delays, (f->now - (__s64)be64toh(h.sent_ns)) / 1e6);
	++*next;
	f->messages++;
}

/* Take what one read returned, which is never more than one message long. */
static void take(struct flow *f, const char *data, size_t len, int flags)
{
	size_t part = MIN(len, f->size - f->filled);

	if (!len)
		error(1, 0, "the flow ended after %u messages", f->messages);
	if (!sock.tcp && !!(flags & MSG_EOR) != (f->filled + len == f->size))
		error(1, 0, "message %u has the wrong length", f->messages);
	if (part == f->size) {
		check_message(f, data);
		return;
	}
	memcpy(f->parts + f->filled, data, part);
	f->filled += part;
	if (f->filled == f->size) {
		check_message(f, f->parts);
		f->filled = len - part;
		memcpy(f->parts, data + part, f->filled);
	}
}

static void learn_flow(int fd, struct flow *f)
{
	struct header *h = &f->first;

	errno = 0;
	if (recv(fd, h, sizeof(*h), MSG_PEEK | MSG_WAITALL) != sizeof(*h))
		error(1, errno, "no first message");
	f->start = now_ns();
	f->now = f->start;
	f->size = ntohl(h->size);
	f->count = ntohl(h->count);
	f->streams = ntohl(h->streams);
	if (f->size < sizeof(*h) || f->size > MAX_SIZE ||
	    !f->streams || f->streams > MAX_STREAMS)
		error(1, 0, "the first message is corrupt");
	f->parts = resize(NULL, f->size);
	fill_pattern(f->size);
}

/* Read until the batch is full, or a message comes after the deadline. */
static void receive_batch(int fd, struct flow *f, __s64 deadline)
{
	struct timespec wait = to_timespec(deadline - f->now);
	static struct mmsghdr msgs[MAX_BATCH];
	static struct iovec iov[MAX_BATCH];
	int n = f->first.periodic ? 1 : opt.batch;

	if (f->count)
		n = MIN(n, f->count - f->messages);
	for (int i = 0; i < n && !iov[n - 1].iov_base; i++) {
		iov[i] = (struct iovec){ resize(iov[i].iov_base, f->size), f->size };
		msgs[i].msg_hdr = (struct msghdr){ .msg_iov = &iov[i], .msg_iovlen = 1 };
	}
	n = recvmmsg(fd, msgs, n, 0, n > 1 ? &wait : NULL);
	if (n < 0)
		error(1, errno, "receive after %u messages", f->messages);
	f->now = now_ns();
	for (int i = 0; i < n; i++)
		take(f, iov[i].iov_base, msgs[i].msg_len, msgs[i].msg_hdr.msg_flags);
}

static void print_series(const char *name, const struct series *s)
{
	printf(", \"%s\": [", name);
	for (size_t i = 0; i < s->len; i++)
		printf("%s%.10g", i ? ", " : "", s->values[i]);
	printf("]");
}

static void report(int fd, struct flow *f, double seconds)
{
	double bytes = (double)f->messages * f->size;
	struct sctp_assoc_stats stats = {};
	socklen_t len = sizeof(stats);

	if (!sock.tcp &&
	    getsockopt(fd, IPPROTO_SCTP, SCTP_GET_ASSOC_STATS, &stats, &len))
		error(1, errno, "SCTP_GET_ASSOC_STATS");
	printf("{\"messages\": %u, \"bytes\": %.0f, \"seconds\": %.6f, \"mbps\": %.4f",
	       f->messages, bytes, seconds, seconds ? bytes * 8 / 1e6 / seconds : 0);
	if (!sock.tcp)
		printf(", \"copies\": %llu", stats.sas_idupchunks);
	if (opt.sample)
		print_series("samples", &f->samples);
	if (opt.delays)
		print_series("delays", &f->delays);
	print_delays(&f->delays);
	printf("}\n");
}

static void run_receiver(int listener)
{
	struct timeval timeout = { .tv_sec = opt.timeout };
	struct linger abort_on_close = { .l_onoff = 1 };
	__s64 end, step, sample_end;
	static struct flow f;
	__u32 sampled = 0;
	int fd;

	set_option(listener, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	start_listening(listener);
	fd = accept(listener, NULL, NULL);
	if (fd < 0)
		error(1, errno, "accept");
	set_option(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));

	learn_flow(fd, &f);
	end = f.count ? LLONG_MAX : f.start + ntohl(f.first.time_ms) * 1000000LL;
	step = (opt.sample ?: 3600) * NSEC;
	sample_end = f.start + step;
	while (f.count ? f.messages < f.count : f.now < end) {
		receive_batch(fd, &f, MIN(end, sample_end));
		for (; sample_end <= MIN(f.now, end); sample_end += step) {
			append(&f.samples, (double)(f.messages - sampled) * f.size);
			sampled = f.messages;
		}
	}
	if (opt.linger)
		sleep_until(f.now + opt.linger * NSEC);
	report(fd, &f, (MIN(f.now, end) - f.start) / 1e9);
	if (!f.count)
		set_option(fd, SOL_SOCKET, SO_LINGER, &abort_on_close,
			   sizeof(abort_on_close));
	close(fd);
}

static void parse_option(int letter, const char *arg)
{
	if (opt.primaries == MAX_LIST)
		error(2, 0, "too many addresses");

	switch (letter) {
	case 'B':
		opt.batch = in_range(arg, 0, 1, MAX_BATCH);
		break;
	case 's':
		opt.size = in_range(arg, 0, sizeof(struct header), MAX_SIZE);
		break;
	case 'n':
		opt.count = (int)in_range(arg, 0, 1, INT_MAX);
		break;
	case 't':
		opt.time = in_range(arg, 0, 0.001, 1e6);
		break;
	case 'i':
		opt.period = in_range(arg, 0, 0.001, 1e6);
		break;
	case 'U':
		opt.burst = in_range(arg, 0, 1, 1e6);
		break;
	case 'm':
		opt.streams = in_range(arg, 0, 1, MAX_STREAMS);
		break;
	case 'P':
		opt.primary_at[opt.primaries] = in_range(arg, ',', 0, 1e6);
		opt.primary[opt.primaries++] = strchr(arg, ',') + 1;
		break;
	case 'u':
		sock.udp = true;
		break;
	case 'S':
		opt.sample = in_range(arg, 0, 0.001, 1e6);
		break;
	case 'q':
		sock.quickack = true;
		break;
	case 'd':
		opt.delays = true;
		break;
	case 'L':
		opt.linger = in_range(arg, 0, 0, 1e6);
		break;
	case 'o':
		opt.timeout = in_range(arg, 0, 1, 1e6);
		break;
	default:
		parse_socket_option(letter, arg, usage);
	}
}

int main(int argc, char **argv)
{
	static const struct option options[] = {
		{ "batch", 1, NULL, 'B' },	{ "size", 1, NULL, 's' },
		{ "count", 1, NULL, 'n' },	{ "time", 1, NULL, 't' },
		{ "period", 1, NULL, 'i' },	{ "streams", 1, NULL, 'm' },
		{ "burst", 1, NULL, 'U' },	{ "primary", 1, NULL, 'P' },
		{ "udp", 0, NULL, 'u' },	{ "sample", 1, NULL, 'S' },
		{ "delays", 0, NULL, 'd' },	{ "linger", 1, NULL, 'L' },
		{ "timeout", 1, NULL, 'o' },	{ "quickack", 0, NULL, 'q' },
	};

	parse_arguments(argc, argv, options, sizeof(options), parse_option);
	if (sock.connect && !opt.count == !opt.time)
		parse_option('?', NULL);
	if (sock.udp && (!opt.period || sock.listen || sock.tcp))
		error(2, 0, "--udp is for a sender with --period");
	if ((sock.udp || sock.tcp) && (opt.streams > 1 || opt.primaries))
		error(2, 0, "streams and multihoming need SCTP");
	if (opt.burst > 1 && !opt.period)
		error(2, 0, "--burst needs --period");
	if (opt.period && !opt.count)
		opt.count = MAX(1, (long)(opt.time * 1000 / opt.period)) * opt.burst;

	if (sock.listen)
		run_receiver(open_socket());
	else
		run_sender(open_socket());
	return 0;
}
