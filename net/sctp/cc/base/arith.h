/* SPDX-License-Identifier: GPL-2.0 */
/* Fixed-point arithmetic. Rates are in bytes a second, windows in bytes.
 * Every function is defined for all arguments, and saturates.
 */
#ifndef __sctp_cc_arith_h__
#define __sctp_cc_arith_h__

#include <linux/kernel.h>
#include <linux/math64.h>
#include <linux/sizes.h>
#include <linux/time64.h>

#define SCTP_CC_WINDOW_MAX	((u32)SZ_1G)

/* A rate shifted by this fits the u32 of struct minmax: 64 bit/s to 274 Gbit/s */
#define SCTP_CC_RATE_SHIFT	3
#define SCTP_CC_RATE_MAX	((u64)U32_MAX << SCTP_CC_RATE_SHIFT)

#define SCTP_CC_PPM		1000000U

/* Gains are in 256ths. */
#define SCTP_CC_GAIN_SHIFT	8
#define SCTP_CC_GAIN(percent)	(((percent) << SCTP_CC_GAIN_SHIFT) / 100)

static inline u32 sctp_cc_window(u64 bytes)
{
	return min_t(u64, bytes, SCTP_CC_WINDOW_MAX);
}

static inline u64 sctp_cc_gain(u64 value, u16 gain)
{
	return (min(value, SCTP_CC_RATE_MAX) * gain) >> SCTP_CC_GAIN_SHIFT;
}

/* A running mean with a gain of 1/8, which starts at its first sample */
static inline u32 sctp_cc_smooth(u32 mean, u32 sample)
{
	return mean ? (7ULL * mean + sample + 4) / 8 : sample;
}

/* The rate of @bytes in @us */
static inline u64 sctp_cc_rate(u64 bytes, u32 us)
{
	bytes = min(bytes, U64_MAX / USEC_PER_SEC);
	return min(div_u64(bytes * USEC_PER_SEC, max(us, 1U)),
		   SCTP_CC_RATE_MAX);
}

/* The window that sustains @rate over a round trip of @us */
static inline u32 sctp_cc_bdp(u64 rate, u32 us)
{
	return sctp_cc_window(mul_u64_u32_div(min(rate, SCTP_CC_RATE_MAX), us,
					      USEC_PER_SEC));
}

/* How long @bytes take at @rate */
static inline u64 sctp_cc_duration_ns(u32 bytes, u64 rate)
{
	return div64_u64((u64)bytes * NSEC_PER_SEC, max(rate, 1ULL));
}

static inline u32 sctp_cc_ppm(u32 part, u32 whole)
{
	return whole ? div_u64((u64)min(part, whole) * SCTP_CC_PPM, whole) : 0;
}

/* @beta thousandths of the square root of a window counted in packets */
static inline u32 sctp_cc_sqrt_cut(u32 cwnd, u16 mtu, u16 beta)
{
	return min_t(u64, div_u64((u64)int_sqrt64((u64)cwnd * mtu) * beta, 1000),
		     cwnd);
}

/* The cube root, rounded down. That of 2^63 is 2^21. */
static inline u32 sctp_cc_cbrt(u64 x)
{
	u64 root = 0, bit;

	for (bit = 1 << 20; bit; bit >>= 1) {
		u64 guess = root | bit;

		if (guess * guess * guess <= x)
			root = guess;
	}
	return root;
}

/* CUBIC's C is 0.4 packets per cubic second: one per this many cubic ms. */
#define SCTP_CC_CUBIC_MS3	2500000000U

/* C * t^3 of RFC 9438, section 4.2 */
static inline u32 sctp_cc_cubic_bytes(u32 ms, u16 mtu)
{
	u64 t = min(ms, 1U << 21);

	return sctp_cc_window(mul_u64_u32_div(t * t * t, mtu,
					      SCTP_CC_CUBIC_MS3));
}

/* Its inverse: K for a window that is @bytes short of W_max */
static inline u32 sctp_cc_cubic_ms(u32 bytes, u16 mtu)
{
	return sctp_cc_cbrt(div_u64((u64)bytes * SCTP_CC_CUBIC_MS3, mtu ?: 1));
}

#endif /* __sctp_cc_arith_h__ */
