// SPDX-License-Identifier: GPL-2.0
/* KUnit tests of arith.h, from 64 kbit/s to 100 Gbit/s and at the limits. */
#include <kunit/test.h>

#include "arith.h"

static const u64 rates[] = {
	8000, 125000, 1250000, 125000000, 1250000000, 12500000000ULL,
};

static void rate_and_bdp_are_inverse(struct kunit *test)
{
	int i;

	for (i = 0; i < ARRAY_SIZE(rates); i++) {
		u32 window = sctp_cc_bdp(rates[i], 80000);

		KUNIT_EXPECT_EQ(test, (u64)window * 25, rates[i] * 2);
		KUNIT_EXPECT_EQ(test, sctp_cc_rate(window, 80000), rates[i]);
	}
}

static void pacing_keeps_the_rate(struct kunit *test)
{
	int i;

	for (i = 0; i < ARRAY_SIZE(rates); i++)
		KUNIT_EXPECT_EQ(test, sctp_cc_duration_ns(1500, rates[i]) *
				rates[i], 1500ULL * NSEC_PER_SEC);
}

static void gain_scales_every_rate(struct kunit *test)
{
	int i;

	for (i = 0; i < ARRAY_SIZE(rates); i++)
		KUNIT_EXPECT_EQ(test, sctp_cc_gain(rates[i], SCTP_CC_GAIN(125)) * 4,
				rates[i] * 5);
}

static void extremes_saturate(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, sctp_cc_rate(U32_MAX, 0), SCTP_CC_RATE_MAX);
	KUNIT_EXPECT_EQ(test, sctp_cc_rate(0, 0), 0ULL);
	KUNIT_EXPECT_EQ(test, sctp_cc_bdp(U64_MAX, U32_MAX), SCTP_CC_WINDOW_MAX);
	KUNIT_EXPECT_EQ(test, sctp_cc_duration_ns(U32_MAX, 0),
			(u64)U32_MAX * NSEC_PER_SEC);
	KUNIT_EXPECT_EQ(test, sctp_cc_gain(U64_MAX, 512), 2 * SCTP_CC_RATE_MAX);
	KUNIT_EXPECT_EQ(test, sctp_cc_ppm(5, 0), 0U);
	KUNIT_EXPECT_EQ(test, sctp_cc_ppm(U32_MAX, 1), SCTP_CC_PPM);
	KUNIT_EXPECT_EQ(test, sctp_cc_ppm(1, 20), 50000U);
	KUNIT_EXPECT_EQ(test, sctp_cc_cubic_bytes(U32_MAX, U16_MAX),
			SCTP_CC_WINDOW_MAX);
	KUNIT_EXPECT_EQ(test, sctp_cc_cubic_ms(U32_MAX, 0), (1U << 21) - 1);
}

static void sqrt_cut_counts_packets(struct kunit *test)
{
	/* 0.2 * sqrt(100) is 2 packets; 0.2 * sqrt(640000) is 160. */
	KUNIT_EXPECT_EQ(test, sctp_cc_sqrt_cut(150000, 1500, 200), 3000U);
	KUNIT_EXPECT_EQ(test, sctp_cc_sqrt_cut(960000000, 1500, 200), 240000U);
	KUNIT_EXPECT_EQ(test, sctp_cc_sqrt_cut(150000, 1500, 0), 0U);
	KUNIT_EXPECT_EQ(test, sctp_cc_sqrt_cut(100, 1500, 1000), 100U);
}

static void cbrt_rounds_down(struct kunit *test)
{
	u64 n;

	for (n = 1; n < 1 << 21; n = n * 3 + 1) {
		KUNIT_EXPECT_EQ(test, (u64)sctp_cc_cbrt(n * n * n), n);
		KUNIT_EXPECT_EQ(test, (u64)sctp_cc_cbrt(n * n * n - 1), n - 1);
	}
}

static void cubic_returns_to_w_max_at_k(struct kunit *test)
{
	int i;

	/* 0.4 * 10^3 packets */
	KUNIT_EXPECT_EQ(test, sctp_cc_cubic_bytes(10000, 1500), 600000U);

	for (i = 0; i < ARRAY_SIZE(rates); i++) {
		u32 cut = sctp_cc_bdp(rates[i], 80000) / 10 * 3;
		u32 k = sctp_cc_cubic_ms(cut, 1500);

		KUNIT_EXPECT_LE(test, sctp_cc_cubic_bytes(k, 1500), cut);
		KUNIT_EXPECT_GE(test, sctp_cc_cubic_bytes(k + 1, 1500), cut);
	}
}

static struct kunit_case sctp_cc_arith_cases[] = {
	KUNIT_CASE(rate_and_bdp_are_inverse),
	KUNIT_CASE(pacing_keeps_the_rate),
	KUNIT_CASE(gain_scales_every_rate),
	KUNIT_CASE(extremes_saturate),
	KUNIT_CASE(sqrt_cut_counts_packets),
	KUNIT_CASE(cbrt_rounds_down),
	KUNIT_CASE(cubic_returns_to_w_max_at_k),
	{}
};

static struct kunit_suite sctp_cc_arith_suite = {
	.name = "sctp_cc_arith",
	.test_cases = sctp_cc_arith_cases,
};

kunit_test_suite(sctp_cc_arith_suite);

MODULE_DESCRIPTION("KUnit tests for SCTP congestion control arithmetic");
MODULE_LICENSE("GPL");
