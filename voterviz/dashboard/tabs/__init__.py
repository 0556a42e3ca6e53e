"""The tabs: a form, a toolbar and a board of charts for each experiment."""
