/*
 * Gathers the code that a plain console never runs, after all the rest.
 * The kernel maps a program's pages 64 KiB at a time, so only code that lies together stays out of memory.
 * Names that start with _RN are plain functions. Generic ones are left out, as destructors are among them.
 */
SECTIONS {
	.text.seldom_run : {
		*(.text._RN*9no_frills8transfer*)
		*(.text._RN*9no_frills4dial*)
		*(.text._RN*9no_frills8commands*)
		*(.text._RN*9no_frills4line6telnet*)
		*(.text._RN*9no_frills4line7connect*)
		*(.text._RN*9no_frills9directory6taylor*)
		*(.text._RN*9no_frills9directory4uucp*)
		*(.text._RN*9no_frills9directory5ports*)
	}
} INSERT AFTER .text;
