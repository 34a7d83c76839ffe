/* SPDX-License-Identifier: GPL-2.0 */
/* What the traffic programs share: their socket and its options, the payload,
 * and the statistics of delays.
 */
#ifndef TRAFFIC_H
#define TRAFFIC_H

#include <endian.h>
#include <errno.h>
#include <error.h>
#include <getopt.h>
#include <limits.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>
#include <linux/sctp.h>

#define NSEC		1000000000LL
#define MAX_SIZE	(1024 * 1024)
#define MAX_LIST	64
#define PHASES		65521	/* a prime: payloads repeat only this seldom */

#define SOCKET_USAGE							\
"  --bind ADDRESS     a local address; repeat for more (default: all)\n" \
"  --port N           the listener's port (5001)\n"			\
"  --tcp ALGORITHM    use TCP with this congestion control\n"		\
"  --mptcp            with --tcp: use Multipath TCP\n"			\
"  --buffer BYTES     SO_SNDBUF and SO_RCVBUF\n"			\
"  --nodelay          turn Nagle's algorithm off\n"			\
"  --rto MS,MS,MS     SCTP's initial, least and greatest RTO\n"

static const struct option socket_options[] = {
	{ "listen", 0, NULL, 'l' },	{ "connect", 1, NULL, 'c' },
	{ "bind", 1, NULL, 'b' },	{ "port", 1, NULL, 'p' },
	{ "tcp", 1, NULL, 'T' },	{ "mptcp", 0, NULL, 'M' },
	{ "buffer", 1, NULL, 'w' },	{ "nodelay", 0, NULL, 'N' },
	{ "rto", 1, NULL, 'R' },	{ "help", 0, NULL, 'h' },
	{}
};

struct series {
	double	*values;
	size_t	len;
};

static struct {
	const char		*connect, *port, *tcp, *bind[MAX_LIST];
	int			binds, buffer;
	bool			listen, mptcp, nodelay, udp, quickack;
	struct sctp_rtoinfo	rto;
} sock = { .port = "5001" };

static char pattern[MAX_SIZE + PHASES];

static inline __s64 now_ns(void)
{
	struct timespec ts;

	clock_gettime(CLOCK_MONOTONIC, &ts);
	return ts.tv_sec * NSEC + ts.tv_nsec;
}

static inline struct timespec to_timespec(__s64 ns)
{
	return (struct timespec){ ns / NSEC, ns % NSEC };
}

static inline void sleep_until(__s64 ns)
{
	struct timespec ts = to_timespec(ns);

	clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &ts, NULL);
}

static inline void *resize(void *old, size_t bytes)
{
	void *new = realloc(old, bytes);

	if (!new)
		error(1, errno, "realloc");
	return new;
}

static inline void append(struct series *s, double value)
{
	if (powerof2(s->len))
		s->values = resize(s->values, (2 * s->len + 1) * sizeof(value));
	s->values[s->len++] = value;
}

static inline char *payload(__u32 seq)
{
	return pattern + seq * 257ULL % PHASES;
}

static inline void fill_pattern(size_t size)
{
	__u32 state = 1;

	for (size_t i = 0; i < size + PHASES; i++) {
		state = state * 1664525 + 1013904223;
		pattern[i] = state >> 24;
	}
}

static inline struct addrinfo *resolve(const char *address, const char *port)
{
	struct addrinfo *ai, hints = { .ai_flags = AI_NUMERICHOST };
	int err = getaddrinfo(address, port, &hints, &ai);

	if (err)
		error(2, 0, "%s port %s: %s", address, port, gai_strerror(err));
	return ai;
}

#define set_option(fd, level, name, value, len)				\
	(setsockopt(fd, level, name, value, len) ?			\
	 error(1, errno, #name) : (void)0)

static inline int protocol(void)
{
	if (sock.tcp)
		return sock.mptcp ? IPPROTO_MPTCP : IPPROTO_TCP;
	return sock.udp ? IPPROTO_UDP : IPPROTO_SCTP;
}

static inline void set_options(int fd)
{
	struct sctp_sack_info sack = { .sack_freq = 1 };
	int on = 1;

	set_option(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
	if (sock.buffer) {
		set_option(fd, SOL_SOCKET, SO_SNDBUFFORCE, &sock.buffer, sizeof(int));
		set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, &sock.buffer, sizeof(int));
	}
	if (sock.tcp) {
		set_option(fd, SOL_TCP, TCP_CONGESTION, sock.tcp, strlen(sock.tcp));
		if (sock.nodelay)
			set_option(fd, SOL_TCP, TCP_NODELAY, &on, sizeof(on));
		return;
	}
	if (sock.nodelay)
		set_option(fd, IPPROTO_SCTP, SCTP_NODELAY, &on, sizeof(on));
	if (sock.quickack)
		set_option(fd, IPPROTO_SCTP, SCTP_DELAYED_SACK, &sack, sizeof(sack));
	if (sock.rto.srto_initial)
		set_option(fd, IPPROTO_SCTP, SCTP_RTOINFO, &sock.rto, sizeof(sock.rto));
}

static inline int open_socket(void)
{
	const char *port = sock.listen ? sock.port : "0";
	bool ipv6 = sock.connect && strchr(sock.connect, ':');
	int fd;

	if (sock.listen && !sock.binds)
		sock.bind[sock.binds++] = "::";
	for (int i = 0; i < sock.binds; i++)
		ipv6 |= !!strchr(sock.bind[i], ':');
	fd = socket(ipv6 ? AF_INET6 : AF_INET,
		    sock.udp ? SOCK_DGRAM : SOCK_STREAM, protocol());
	if (fd < 0)
		error(1, errno, "socket");
	set_options(fd);

	for (int i = 0; i < sock.binds; i++) {
		struct addrinfo *ai = resolve(sock.bind[i], port);

		if (i)
			set_option(fd, IPPROTO_SCTP, SCTP_SOCKOPT_BINDX_ADD,
				   ai->ai_addr, ai->ai_addrlen);
		else if (bind(fd, ai->ai_addr, ai->ai_addrlen))
			error(1, errno, "bind to %s", sock.bind[i]);
		freeaddrinfo(ai);
	}
	return fd;
}

static inline void connect_socket(int fd)
{
	struct addrinfo *ai = resolve(sock.connect, sock.port);

	if (connect(fd, ai->ai_addr, ai->ai_addrlen))
		error(1, errno, "connect to %s", sock.connect);
	freeaddrinfo(ai);
}

static inline void start_listening(int fd)
{
	if (listen(fd, SOMAXCONN))
		error(1, errno, "listen");
	puts("listening");
	fflush(stdout);
}

static inline int compare(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

/* The tail is the mean of the slowest 5%, which is steadier than a percentile. */
static inline void print_delays(struct series *delays)
{
	size_t n = delays->len, slowest = howmany(n, 20);
	double *d = delays->values, sum = 0;

	if (!n)
		return;
	qsort(d, n, sizeof(*d), compare);
	for (size_t i = n - slowest; i < n; i++)
		sum += d[i];
	printf(", \"p50\": %.3f, \"p99\": %.3f, \"tail\": %.3f, \"worst\": %.3f",
	       d[(n - 1) / 2], d[(99 * n - 1) / 100], sum / slowest, d[n - 1]);
}

static inline double in_range(const char *text, char stop, double min, double max)
{
	char *end;
	double value = strtod(text, &end);

	if (end == text || *end != stop || !(value >= min && value <= max))
		error(2, 0, "%s: expected a number from %.10g to %.10g%s", text,
		      min, max, stop ? " and a comma" : "");
	return value;
}

/* Take one of socket_options. Any other letter ends the program. */
static inline void parse_socket_option(int letter, const char *arg, const char *usage)
{
	switch (letter) {
	case 'l':
		sock.listen = true;
		break;
	case 'c':
		sock.connect = arg;
		break;
	case 'b':
		if (sock.binds == MAX_LIST)
			error(2, 0, "too many addresses");
		sock.bind[sock.binds++] = arg;
		break;
	case 'p':
		in_range(arg, 0, 1, 65535);
		sock.port = arg;
		break;
	case 'T':
		sock.tcp = arg;
		break;
	case 'M':
		sock.mptcp = true;
		break;
	case 'w':
		sock.buffer = in_range(arg, 0, 1, INT_MAX / 2);
		break;
	case 'N':
		sock.nodelay = true;
		break;
	case 'R':
		sock.rto.srto_initial = in_range(arg, ',', 1, 1e6);
		arg = strchr(arg, ',') + 1;
		sock.rto.srto_min = in_range(arg, ',', 1, 1e6);
		sock.rto.srto_max = in_range(strchr(arg, ',') + 1, 0, 1, 1e6);
		break;
	default:
		fputs(usage, letter == 'h' ? stdout : stderr);
		exit(letter == 'h' ? 0 : 2);
	}
}

/* parse() takes the program's own options, and passes the others on. */
static inline void parse_arguments(int argc, char **argv, const struct option *own,
				   size_t bytes, void (*parse)(int, const char *))
{
	struct option *options = resize(NULL, bytes + sizeof(socket_options));
	int letter;

	memcpy(mempcpy(options, own, bytes), socket_options, sizeof(socket_options));
	while ((letter = getopt_long(argc, argv, "h", options, NULL)) != -1)
		parse(letter, optarg);
	free(options);
	if (optind < argc || sock.listen == !!sock.connect)
		parse('?', NULL);
	if (sock.mptcp && !sock.tcp)
		error(2, 0, "--mptcp needs --tcp");
	if ((sock.udp || sock.tcp) && sock.binds > 1)
		error(2, 0, "several addresses need SCTP");
}

#endif /* TRAFFIC_H */
