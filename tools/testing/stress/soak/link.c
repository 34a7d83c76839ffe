// SPDX-License-Identifier: GPL-2.0
#include <netinet/ip.h>
#include <poll.h>
#include <sys/eventfd.h>

#include "../lib/wire.h"
#include "link.h"

struct packet {
	struct packet *next;
	uint64_t due_ns;
	int to, len;
	uint8_t data[];
};

static void enqueue(struct link *link, int to, const uint8_t *data, int len,
		    uint64_t due_ns)
{
	struct packet *packet = malloc(sizeof(*packet) + len);
	struct packet **place = &link->queue;

	if (!packet)
		err(2, "malloc");
	while (*place && (*place)->due_ns <= due_ns)
		place = &(*place)->next;
	*packet = (struct packet){ *place, due_ns, to, len };
	memcpy(packet->data, data, len);
	*place = packet;
}

/* Only DATA gets large enough for IP to fragment it. */
static bool has_chunk(const uint8_t *data, int len, int type)
{
	bool ipv4 = data[0] >> 4 == 4;
	int at = (ipv4 ? 20 : 40) + sizeof(struct sctp_header);

	if (ipv4 ? (data[6] << 8 | data[7]) & IP_OFFMASK : data[6] == IPPROTO_FRAGMENT)
		return false;
	for (; at + 4 <= len; at += roundup(data[at + 2] << 8 | data[at + 3], 4) ?: len)
		if (data[at] == type)
			return true;
	return false;
}

static void mark_congestion(uint8_t *data)
{
	if (data[0] >> 4 == 4 && IPTOS_ECN(data[1])) {
		data[1] |= IPTOS_ECN_CE;
		ipv4_set_checksum(data);
	} else if (data[0] >> 4 == 6 && IPTOS_ECN(data[1] >> 4)) {
		data[1] |= IPTOS_ECN_CE << 4;
	}
}

static void carry(struct link *link, int from, uint8_t *data, int len,
		  uint64_t now)
{
	bool heartbeat = has_chunk(data, len, CHUNK_HEARTBEAT) ||
			 has_chunk(data, len, CHUNK_HEARTBEAT_ACK);
	int path = packet_path(data, len);
	uint64_t start, due, rand;
	struct lane *lane;

	if (path < 0 || (link->drop_aborts && has_chunk(data, len, CHUNK_ABORT)))
		return;
	lane = &link->lanes[from][path];
	link->packets++;

	/* The kernel times heartbeats at random. Keep them from shifting the
	 * fate of all later packets.
	 */
	rand = rand_next(lane->rand + heartbeat);
	start = MAX(now, lane->busy_until_ns);
	if (now < lane->dark_until_ns || rand_percent(&rand, lane->loss) ||
	    start > now + lane->queue_ms * NS_PER_MS)
		return;

	lane->busy_until_ns = start + len * 8 * NS_PER_MS / lane->kbit;
	due = MAX(lane->busy_until_ns, lane->stall_until_ns) +
	      lane->delay_ms * NS_PER_MS;
	if (rand_percent(&rand, lane->late))
		due += rand_scale(&rand, 1, 300) * NS_PER_MS;
	if (rand_percent(&rand, lane->marks))
		mark_congestion(data);
	enqueue(link, !from, data, len, due);
	if (rand_percent(&rand, lane->copies))
		enqueue(link, !from, data, len,
			due + rand_scale(&rand, 1, 300) * NS_PER_MS);
}

static void capture(FILE *file, const struct packet *packet)
{
	uint32_t header[] = { packet->due_ns / NS_PER_S, packet->due_ns % NS_PER_S,
			      packet->len, packet->len };

	fwrite(header, sizeof(header), 1, file);
	fwrite(packet->data, packet->len, 1, file);
}

/* A packet that the host has no memory for is one more loss. */
static void deliver_first(struct link *link)
{
	struct packet *packet = link->queue;

	link->queue = packet->next;
	capture(link->capture, packet);
	if (write(link->tun[packet->to], packet->data, packet->len) < 0 &&
	    errno != ENOMEM && errno != ENOBUFS)
		err(2, "write to the TUN device");
	free(packet);
}

static void *link_thread(void *arg)
{
	struct link *link = arg;
	struct pollfd fds[] = {
		{ link->tun[0], POLLIN }, { link->tun[1], POLLIN },
		{ link->stop, POLLIN },
	};
	uint64_t now = now_ns(), wait;
	uint8_t data[MAX_MTU];
	struct timespec time;
	int len;

	while (!fds[2].revents) {
		wait = link->queue ? link->queue->due_ns - now : 0;
		time = (struct timespec){ wait / NS_PER_S, wait % NS_PER_S };
		if (ppoll(fds, 3, wait ? &time : NULL, NULL) < 0)
			continue;
		now = now_ns();
		for (int from = 0; from < 2; from++)
			while (fds[from].revents &&
			       (len = read(fds[from].fd, data, MAX_MTU)) > 0)
				carry(link, from, data, len, now);
		while (link->queue && link->queue->due_ns <= now)
			deliver_first(link);
	}
	return NULL;
}

void link_start(struct link *link, int tun0, int tun1, uint64_t seed)
{
	/* pcap with nanoseconds, version 2.4, of bare IP packets */
	uint32_t header[] = { 0xa1b23c4d, 4 << 16 | 2, 0, 0, MAX_MTU, 101 };

	fwrite(header, sizeof(header), 1, link->capture);
	for (int i = 0; i < 2 * MAX_PATHS * 2; i++)
		link->lanes[i & 1][i / 4].rand[i >> 1 & 1] = rand_next(&seed);
	link->tun[0] = tun0;
	link->tun[1] = tun1;
	link->stop = must(eventfd(0, 0));
	errno = pthread_create(&link->thread, NULL, link_thread, link);
	if (errno)
		err(2, "pthread_create");
}

void link_stop(struct link *link)
{
	must(eventfd_write(link->stop, 1));
	pthread_join(link->thread, NULL);
	close(link->stop);
	while (link->queue) {
		struct packet *packet = link->queue;

		link->queue = packet->next;
		free(packet);
	}
}
