// SPDX-License-Identifier: GPL-2.0
/* Give one association its own loss recovery and congestion control.
 *
 * The sysctls, and the socket's other associations, are left as they are.
 * Link with -lsctp, and run with the address and port of an SCTP server.
 */
#include <err.h>
#include <errno.h>
#include <netdb.h>
#include <stdio.h>
#include <unistd.h>
#include <netinet/in.h>
#include <netinet/sctp.h>
#include <linux/sctp_cc.h>

static void set(int fd, sctp_assoc_t id, int option, unsigned int value)
{
	struct sctp_assoc_value arg = { .assoc_id = id, .assoc_value = value };

	if (!setsockopt(fd, IPPROTO_SCTP, option, &arg, sizeof(arg)))
		return;
	if (errno == ENOPROTOOPT)
		errx(1, "this kernel's SCTP is not sctp-cc");
	err(1, "option %d", option);
}

int main(int argc, char **argv)
{
	struct addrinfo *peer, hints = { .ai_socktype = SOCK_SEQPACKET };
	struct sctp_cc_algorithm algorithm = { .name = "cubic" };
	struct sctp_cc_info info = {};
	socklen_t len = sizeof(info);
	sctp_assoc_t id;
	int fd, ret;

	if (argc != 3)
		errx(2, "usage: example ADDRESS PORT");
	ret = getaddrinfo(argv[1], argv[2], &hints, &peer);
	if (ret)
		errx(1, "%s port %s: %s", argv[1], argv[2], gai_strerror(ret));

	fd = socket(peer->ai_family, SOCK_SEQPACKET, IPPROTO_SCTP);
	if (fd < 0)
		err(1, "socket");
	if (sctp_connectx(fd, peer->ai_addr, 1, &id))
		err(1, "connect");

	/* SCTP_FUTURE_ASSOC in place of the id would set the socket's default. */
	set(fd, id, SCTP_CC_RACK, 1);
	set(fd, id, SCTP_CC_TLP, 1);
	algorithm.assoc_id = id;
	if (setsockopt(fd, IPPROTO_SCTP, SCTP_CC_ALGORITHM, &algorithm,
		       sizeof(algorithm)))
		err(1, "algorithm %s", algorithm.name);

	if (sendto(fd, "hello", 5, 0, peer->ai_addr, peer->ai_addrlen) < 0)
		err(1, "send");

	/* With no address filled in, this describes the primary path. */
	info.assoc_id = id;
	if (getsockopt(fd, IPPROTO_SCTP, SCTP_CC_INFO, &info, &len))
		err(1, "SCTP_CC_INFO");
	printf("algorithm=%s rack=%d tlp=%d cwnd=%u\n", info.algorithm,
	       !!(info.in_effect & SCTP_CC_USE_RACK),
	       !!(info.in_effect & SCTP_CC_USE_TLP), info.cwnd);

	freeaddrinfo(peer);
	close(fd);
	return 0;
}
