/* SPDX-License-Identifier: GPL-2.0 */
/* SCTP on the wire, with our extensions. */
#ifndef STRESS_WIRE_H
#define STRESS_WIRE_H

#include <stdint.h>

struct sctp_header {
	uint16_t source, dest;
	uint32_t tag, checksum;
};

enum {
	CHUNK_DATA		= 0x00,
	CHUNK_INIT		= 0x01,
	CHUNK_INIT_ACK		= 0x02,
	CHUNK_SACK		= 0x03,
	CHUNK_HEARTBEAT		= 0x04,
	CHUNK_HEARTBEAT_ACK	= 0x05,
	CHUNK_ABORT		= 0x06,
	CHUNK_SHUTDOWN		= 0x07,
	CHUNK_COOKIE_ECHO	= 0x0a,
	CHUNK_COOKIE_ACK	= 0x0b,
	CHUNK_ECNE		= 0x0c,
	CHUNK_I_DATA		= 0x40,
	CHUNK_PAD		= 0x84,
	CHUNK_TIMESTAMP		= 0xb8,
	CHUNK_FEEDBACK		= 0xb9,
	CHUNK_FORWARD_TSN	= 0xc0,
	CHUNK_I_FORWARD_TSN	= 0xc2,
};

enum {
	PARAM_IPV4		= 0x0005,
	PARAM_COOKIE		= 0x0007,
	PARAM_ECN		= 0x8000,
	PARAM_CHUNK_TYPES	= 0x8008,
	PARAM_EXTENSIONS	= 0xbf01,
	PARAM_FORWARD_TSN	= 0xc000,
};

#define DATA_LAST		0x01
#define DATA_FIRST		0x02
#define DATA_WHOLE		0x03
#define DATA_UNORDERED		0x04
#define SACK_RETRANSMIT		0x02
#define TIMESTAMP_VALID		0x03
#define FEEDBACK_REPLY		0x01

#endif
