/*
 * Gathers the code that a plain console never runs, after all the rest.
 * The kernel maps a program's pages 64 KiB at a time, so only code that lies together stays out of memory.
 *
 * The patterns match the mangled names of a module's functions and methods. They leave out generic
 * functions and the methods of traits, since the compiler merges small ones with those that always run.
 */
SECTIONS {
	.text.seldom_run : {
		*(.text._RN[vC][MN]*9no_frills5local7program*)
		*(.text._RN[vC][MN]*9no_frills5local4exec*)
		*(.text._RN[vC][MN]*9no_frills3sys5child*)
		*(.text._RN[vC][MN]*9no_frills3sys6leader*)
		*(.text._RN[vC][MN]*9no_frills8commands*)
		*(.text._RN[vC][MN]*9no_frills4line6telnet*)
		*(.text._RN[vC][MN]*9no_frills4line7connect*)
		*(.text._RN[vC][MN]*9no_frills4line3dns*)
		*(.text._RN[vC][MN]*9no_frills9directory5ports*)
		*(.text._RN[vC][MN]*9no_frills9directory6taylor*)
		*(.text._RN[vC][MN]*9no_frills9directory4uucp*)
		*(.text._RN[vC][MN]*9no_frills7console*)
		*(.text._RN[vC][MN]*9no_frills4dial*)
		*(.text._RN[vC][MN]*9no_frills8transfer*)
	}
} INSERT AFTER .text;
