/*
 * Gathers the code that a plain console never runs, in a segment of its own.
 * The kernel maps at least 64 KiB of a segment at a time, so only code that lies apart stays out of memory.
 *
 * The patterns match the mangled names of a module's functions and methods. They leave out generic
 * functions and the methods of traits, since the compiler merges small ones with those that always run.
 */
SECTIONS {
	/* What runs all the same. One call into the other segment would bring much of it in. */
	.text.always_run : {
		*(.text._RN*9no_frills8commands8messages*)
		*(.text._RN*9no_frills9directory6remote*6Remote3new)
	}
	/* The gap keeps the kernel from joining the two segments. It takes no room in the file. */
	.text.seldom_run ALIGN(16) + 64K : AT(ADDR(.text.seldom_run)) {
		*(.text._RN[vC][MN]*9no_frills5local7program*)
		*(.text._RN[vC][MN]*9no_frills5local4exec*)
		*(.text._RN[vC][MN]*9no_frills5local7suspend*)
		*(.text._RN[vC][MN]*9no_frills3sys5child*)
		*(.text._RN[vC][MN]*9no_frills3sys6leader*)
		*(.text._RN[vC][MN]*9no_frills8commands*)
		*(.text._RN[vC][MN]*9no_frills4line6telnet*)
		*(.text._RN[vC][MN]*9no_frills4line7connect*)
		*(.text._RN[vC][MN]*9no_frills4line6socket*)
		*(.text._RN[vC][MN]*9no_frills4line3dns*)
		*(.text._RN[vC][MN]*9no_frills9directory6taylor*)
		*(.text._RN[vC][MN]*9no_frills9directory12taylor_words*)
		*(.text._RN[vC][MN]*9no_frills9directory4uucp*)
		*(.text._RN[vC][MN]*9no_frills9directory6remote*)
		*(.text._RN[vC][MN]*9no_frills9directory12capabilities*)
		*(.text._RN[vC][MN]*9no_frills9directory5field*)
		*(.text._RN[vC][MN]*9no_frills9directory5slips*)
		*(.text._RN[vC][MN]*9no_frills9directory4file*)
		*(.text._RN[vC][MN]*9no_frills9directory6phones*)
		*(.text._RN[vC][MN]*9no_frills4help*)
		*(.text._RN[vC][MN]*9no_frills8spelling*)
		*(.text._RN[vC][MN]*9no_frills6script*)
		*(.text._RN[vC][MN]*9no_frills7console*)
		*(.text._RN[vC][MN]*9no_frills4dial*)
		*(.text._RN[vC][MN]*9no_frills8transfer*)
	}
} INSERT AFTER .text;
