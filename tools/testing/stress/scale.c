// SPDX-License-Identifier: GPL-2.0
/* What each of many associations costs, with the namespace's settings.
 *
 * Clients connect over loopback, to one one-to-many socket or to a socket each.
 * One after another they send a message and get its echo, and then all stay
 * idle. Some do it again, without and with a sender that sleeps on the server.
 * Prints a line of JSON, whose figures cover both ends of an association. In a
 * guest that counts instructions, nanoseconds are instructions.
 */
#include <pthread.h>
#include <sys/resource.h>

#include "lib/sock.h"

#define PORT		5000
#define MESSAGE		200
#define ROUND_MS	5000
#define IDLE_MS		40000		/* every path sends a heartbeat */
#define BATCH		10		/* associations that speak together */
#define PORTS		50000		/* for each address of the clients */
#define SAMPLE		500		/* associations that speak again */
#define SACK_MS		300		/* every delayed SACK is sent */
#define FULL_SNDBUF	(1 << 21)

static const struct sockaddr_in *server_addr;
static uint32_t count;
static int listener, *clients, *servers;

static long used_kb(void)
{
	return read_field("/proc/meminfo", "SUnreclaim:") +
	       read_field("/proc/meminfo", "SReclaimable:") +
	       read_field("/proc/meminfo", "VmallocUsed:");
}

/* All that the one processor did: processes, packets and timers. */
static uint64_t busy_ns(void)
{
	FILE *file = fopen("/proc/timer_list", "r");
	unsigned long idle;
	char line[256];

	if (!file)
		err(2, "/proc/timer_list");
	while (fgets(line, sizeof(line), file))
		if (sscanf(line, " .idle_sleeptime : %lu", &idle) == 1) {
			fclose(file);
			return now_ns() - idle;
		}
	errx(2, "the kernel does not count idle time");
}

static void echo(int server, int client, uint32_t number)
{
	uint32_t sent[MESSAGE / 4] = { number }, got[MESSAGE / 4];
	struct sockaddr_in from;
	socklen_t len = sizeof(from);

	must(send(client, sent, MESSAGE, 0));
	must(recvfrom(server, got, MESSAGE, 0, (struct sockaddr *)&from, &len));
	must(sendto(server, got, MESSAGE, 0, (struct sockaddr *)&from, len));
	memset(got, 0xff, MESSAGE);
	if (must(recv(client, got, MESSAGE, 0)) != MESSAGE ||
	    memcmp(sent, got, MESSAGE))
		errx(1, "message %u came back wrong", number);
}

static int open_socket(int type)
{
	int fd = must(socket(AF_INET, type, IPPROTO_SCTP));
	struct timeval patience = { .tv_sec = 30 };

	must(sctp_set_int(fd, SCTP_NODELAY, 1));
	must(setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience)));
	return fd;
}

/* Returns the client, and in @server the socket that has the other end. */
static int associate(uint32_t number, bool one_to_one, int *server)
{
	struct sockaddr_in own = { AF_INET, htons(PORT + 1 + number % PORTS),
				   { htonl(INADDR_LOOPBACK + number / PORTS) } };
	int fd = open_socket(SOCK_STREAM);

	must(bind(fd, (struct sockaddr *)&own, sizeof(own)));
	must(connect(fd, (struct sockaddr *)server_addr, sizeof(*server_addr)));
	*server = one_to_one ? must(accept(listener, NULL, NULL)) : listener;
	return fd;
}

static void echo_all(void)
{
	uint64_t begin_ns = now_ns();

	for (uint32_t n = 0; n < count; n++) {
		uint64_t due = begin_ns + n * NS_PER_MS * ROUND_MS / count;

		if (n % BATCH == 0 && due > now_ns())
			sleep_ms(MAX((int64_t)(due - now_ns()), 0) / NS_PER_MS);
		echo(servers[n], clients[n], n);
	}
}

/* Each speaks twice, so that a SACK frees an echo within the time measured. */
static uint64_t echo_sample(void)
{
	uint64_t start = now_ns(), cost;

	for (uint32_t i = 0; i < 2 * SAMPLE; i++) {
		uint32_t n = (uint64_t)(i / 2) * count / SAMPLE;

		echo(servers[n], clients[n], n);
	}
	cost = (now_ns() - start) / (2 * SAMPLE);
	sleep_ms(SACK_MS);
	return cost;
}

static struct {
	struct sockaddr_in addr;
	int server;
	bool woken;
} stalled;

static int send_stalled(size_t len, int flags)
{
	static char message[FULL_SNDBUF];

	return sendto(stalled.server, message, len, flags,
		      (struct sockaddr *)&stalled.addr, sizeof(stalled.addr));
}

static void *sleep_in_send(void *unused)
{
	send_stalled(FULL_SNDBUF, MSG_NOSIGNAL);
	stalled.woken = true;
	return NULL;
}

/* One more client never reads. The others get room, but too little for it. */
static void block_a_sender(bool one_to_one)
{
	int client = associate(count, one_to_one, &stalled.server);
	socklen_t len = sizeof(stalled.addr);
	pthread_t thread;

	must(getsockname(client, (struct sockaddr *)&stalled.addr, &len));
	sctp_set_buffers(stalled.server, FULL_SNDBUF / 2, FULL_SNDBUF);
	for (int round = 0; round < 10; round++) {
		while (send_stalled(FULL_SNDBUF / 64, MSG_DONTWAIT) > 0)
			;
		sleep_ms(SACK_MS);
	}
	if (pthread_create(&thread, NULL, sleep_in_send, NULL))
		errx(2, "no thread");
	sleep_ms(SACK_MS);
	sctp_set_buffers(stalled.server, FULL_SNDBUF * 7 / 8, FULL_SNDBUF);
}

/* What sctp-cc show reads. Returns the time, and counts the paths. */
static uint64_t list_paths(uint32_t *paths)
{
	FILE *file = fopen("/proc/net/sctp/cc", "r");
	uint64_t start = now_ns();
	char line[512];

	if (!file)
		err(2, "/proc/net/sctp/cc");
	for (*paths = 0; fgets(line, sizeof(line), file);)
		*paths += line[0] != 'a';
	fclose(file);
	return now_ns() - start;
}

int main(int argc, char **argv)
{
	struct sockaddr_in addr = { AF_INET, htons(PORT), { htonl(INADDR_LOOPBACK) } };
	bool one_to_one = argc == 3 && !strcmp(argv[2], "one-to-one");
	struct sctp_status status = {};
	uint32_t alive = 0, paths;
	struct rlimit files;
	uint64_t start;
	long memory;

	count = argc == 2 || one_to_one ? parse_number(argv[1]) : 0;
	if (!count)
		errx(2, "usage: scale ASSOCIATIONS [one-to-one]");
	files.rlim_cur = (1 + one_to_one) * count + 16;
	files.rlim_max = files.rlim_cur;
	must(setrlimit(RLIMIT_NOFILE, &files));
	clients = calloc(count, sizeof(*clients));
	servers = calloc(count, sizeof(*servers));
	if (!clients || !servers)
		err(2, "calloc");

	server_addr = &addr;
	listener = open_socket(one_to_one ? SOCK_STREAM : SOCK_SEQPACKET);
	sctp_set_buffers(listener, 1 << 26, 1 << 26);
	must(bind(listener, (struct sockaddr *)&addr, sizeof(addr)));
	must(listen(listener, 1));

	memory = used_kb();
	start = busy_ns();
	for (uint32_t i = 0; i < count; i++)
		clients[i] = associate(i, one_to_one, &servers[i]);
	printf("{\"connect\": %lu, ", (busy_ns() - start) / count);

	start = busy_ns();
	echo_all();
	sleep_ms(IDLE_MS);
	printf("\"use\": %lu, ", (busy_ns() - start) / count);
	printf("\"bytes\": %ld, ", (used_kb() - memory) * 1024 / count);
	printf("\"list\": %lu, ", list_paths(&paths) / count);
	for (uint32_t i = 0; one_to_one && i < count; i++)
		alive += !sctp_get(servers[i], SCTP_STATUS, &status, sizeof(status));
	if (!one_to_one)
		must(sctp_get(listener, SCTP_GET_ASSOC_NUMBER, &alive, sizeof(alive)));

	printf("\"message\": %lu, ", echo_sample());
	block_a_sender(one_to_one);
	printf("\"blocked\": %lu, ", echo_sample());
	if (stalled.woken)
		errx(1, "the sender did not stay blocked");
	printf("\"alive\": %u, \"paths\": %u}\n", alive, paths);
	return 0;
}
