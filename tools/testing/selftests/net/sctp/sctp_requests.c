// SPDX-License-Identifier: GPL-2.0
/* Send requests over SCTP or TCP, or answer them, and verify every byte.
 *
 * A request leaves when it is due, whether or not earlier ones were answered,
 * and its delay counts from then: a stall cannot hide by holding the load back.
 * With --dial, requests go in turn and a delay counts from the connect().
 */
#define _GNU_SOURCE
#include "lib/traffic.h"

#include <math.h>

static const char usage[] =
"usage: sctp_requests [OPTION...] --listen\n"
"       sctp_requests [OPTION...] --connect ADDRESS\n"
"Either end:\n"
SOCKET_USAGE
"Both ends alike:\n"
"  --size BYTES       of a request, at least 4 (400)\n"
"  --answer BYTES     of an answer, at least 4 (600)\n"
"The server prints a line \"listening\", and runs until it is killed.\n"
"Client (prints its result as a line of JSON):\n"
"  --count N          send so many requests (1)\n"
"  --period MS        from one request to the next (100)\n"
"  --poisson SEED     draw the gaps at random, with that mean\n"
"  --dial             make a new association for each request\n"
"  --timeout S        fail after so long a wait for an answer (120)\n";

static struct {
	int	size, answer, count, poisson, timeout;
	double	period;
	bool	dial;
} opt = { .size = 400, .answer = 600, .count = 1, .period = 100, .timeout = 120 };

static __s64 *due;	/* of each request, since the start */
static __s64 start;

static void send_message(int fd, __u32 seq, size_t size)
{
	__be32 number = htonl(seq);
	struct iovec iov[] = {
		{ &number, sizeof(number) },
		{ payload(seq), size - sizeof(number) },
	};
	struct msghdr msg = { .msg_iov = iov, .msg_iovlen = 2 };

	errno = 0;
	if (sendmsg(fd, &msg, MSG_NOSIGNAL) != size)
		error(1, errno, "send of message %u", seq);
}

/* Return the message's number, or -1 if the association ended before it. */
static long receive_message(int fd, char *data, size_t size)
{
	__be32 number;

	for (size_t filled = 0; filled < size;) {
		struct iovec iov = { data + filled, size - filled };
		struct msghdr msg = { .msg_iov = &iov, .msg_iovlen = 1 };
		ssize_t len;

		errno = 0;
		len = recvmsg(fd, &msg, MSG_WAITALL);
		if (len <= 0)
			return -1;
		filled += len;
		if (!sock.tcp && (msg.msg_flags & MSG_EOR ? filled < size : filled == size))
			error(1, 0, "a message has the wrong length");
	}
	memcpy(&number, data, sizeof(number));
	if (memcmp(data + sizeof(number), payload(ntohl(number)), size - sizeof(number)))
		error(1, 0, "message %u is corrupt", ntohl(number));
	return ntohl(number);
}

/* An answer has its request's number, so the client checks the order of both. */
static void *serve(void *fd)
{
	char *data = resize(NULL, opt.size);
	long seq;

	while ((seq = receive_message((long)fd, data, opt.size)) >= 0)
		send_message((long)fd, seq, opt.answer);
	close((long)fd);
	free(data);
	return NULL;
}

static void spawn(void *(*function)(void *), long fd)
{
	pthread_t thread;

	if (pthread_create(&thread, NULL, function, (void *)fd))
		error(1, 0, "cannot start a thread");
	pthread_detach(thread);
}

static void run_server(void)
{
	int fd, listener = open_socket();

	start_listening(listener);
	while ((fd = accept(listener, NULL, NULL)) >= 0)
		spawn(serve, fd);
	error(1, errno, "accept");
}

static void plan_requests(void)
{
	double ms = 0;

	srand48(opt.poisson);
	due = resize(NULL, opt.count * sizeof(*due));
	for (int seq = 0; seq < opt.count; seq++) {
		due[seq] = ms * 1e6;
		ms += opt.period * (opt.poisson ? -log(1 - drand48()) : 1);
	}
}

static int dial(void)
{
	struct timeval timeout = { .tv_sec = opt.timeout };
	int fd = open_socket();

	set_option(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	connect_socket(fd);
	return fd;
}

static void *send_requests(void *fd)
{
	for (int seq = 0; seq < opt.count; seq++) {
		sleep_until(start + due[seq]);
		send_message((long)fd, seq, opt.size);
	}
	return NULL;
}

static void await_answer(int fd, int seq, __s64 since, struct series *delays)
{
	static char data[MAX_SIZE];
	long got = receive_message(fd, data, opt.answer);

	if (got < 0)
		error(1, errno, "no answer to request %d", seq);
	if (got != seq)
		error(1, 0, "answer %ld came in place of %d", got, seq);
	append(delays, (now_ns() - since) / 1e6);
}

static void ask_on_one(struct series *delays)
{
	int fd = dial();

	start = now_ns();
	spawn(send_requests, fd);
	for (int seq = 0; seq < opt.count; seq++)
		await_answer(fd, seq, start + due[seq], delays);
}

static void dial_for_each(struct series *delays)
{
	start = now_ns();
	for (int seq = 0; seq < opt.count; seq++) {
		__s64 since;
		int fd;

		sleep_until(start + due[seq]);
		since = now_ns();
		fd = dial();
		send_message(fd, seq, opt.size);
		await_answer(fd, seq, since, delays);
		close(fd);
	}
}

static void run_client(void)
{
	struct series delays = {};

	plan_requests();
	if (opt.dial)
		dial_for_each(&delays);
	else
		ask_on_one(&delays);
	printf("{\"messages\": %zu, \"seconds\": %.6f", delays.len,
	       (now_ns() - start) / 1e9);
	print_delays(&delays);
	printf("}\n");
}

static void parse_option(int letter, const char *arg)
{
	switch (letter) {
	case 's':
		opt.size = in_range(arg, 0, sizeof(__be32), MAX_SIZE);
		break;
	case 'a':
		opt.answer = in_range(arg, 0, sizeof(__be32), MAX_SIZE);
		break;
	case 'n':
		opt.count = in_range(arg, 0, 1, 1e8);
		break;
	case 'i':
		opt.period = in_range(arg, 0, 0.001, 1e6);
		break;
	case 'r':
		opt.poisson = in_range(arg, 0, 1, INT_MAX);
		break;
	case 'D':
		opt.dial = true;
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
		{ "size", 1, NULL, 's' },	{ "answer", 1, NULL, 'a' },
		{ "count", 1, NULL, 'n' },	{ "period", 1, NULL, 'i' },
		{ "poisson", 1, NULL, 'r' },	{ "dial", 0, NULL, 'D' },
		{ "timeout", 1, NULL, 'o' },
	};

	parse_arguments(argc, argv, options, sizeof(options), parse_option);

	fill_pattern(MAX(opt.size, opt.answer));
	if (sock.listen)
		run_server();
	else
		run_client();
	return 0;
}
