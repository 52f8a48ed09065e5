import type { Contracts } from "./contracts.generated.js";

type Answer<Description extends keyof Contracts> = Contracts[Description]["response"];

export type Order = Answer<"can_show_order">;

class ServiceError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** The consumer: what a shop front would use to call the order service. Its types come from the contracts. */
export class OrderClient {
  #cookie = "";

  constructor(readonly baseUrl: string) {}

  async #send(method: string, link: string, content?: object): Promise<Response> {
    const headers = new Headers(this.#cookie === "" ? {} : { Cookie: this.#cookie });
    const isJson = content !== undefined && !(content instanceof FormData);
    if (isJson) headers.set("Content-Type", "application/json");
    const body = isJson ? JSON.stringify(content) : (content as FormData | undefined);
    const response = await fetch(new URL(link, this.baseUrl), { method, headers, body });
    if (!response.ok) throw new ServiceError(response.status, await response.text());
    return response;
  }

  async #ask<Description extends keyof Contracts>(method: string, link: string, content?: object) {
    return (await (await this.#send(method, link, content)).json()) as Answer<Description>;
  }

  async logIn(name: string, password: string): Promise<void> {
    const response = await this.#send("POST", "/account/login", { name, password });
    this.#cookie = response.headers.getSetCookie()[0]?.split(";")[0] ?? "";
  }

  async place(sku: string, coupon?: string): Promise<number> {
    return (await this.#ask<"can_place_order">("POST", "/account/orders", { sku, coupon })).id;
  }

  /** The service lists orders in no set order, so the newest is put first here. */
  async list(): Promise<Answer<"can_list_orders">> {
    return (await this.#ask<"can_list_orders">("GET", "/account/orders")).sort((a, b) => b.id - a.id);
  }

  /** Undefined if there is no such order. */
  async find(id: number): Promise<Order | undefined> {
    try {
      return await this.#ask<"can_show_order">("GET", `/account/orders/${id}`);
    } catch (error) {
      if (error instanceof ServiceError && error.status === 404) return undefined;
      throw error;
    }
  }

  async addPhoto(id: number, photo: Blob, name: string): Promise<void> {
    const form = new FormData();
    form.set("photo", photo, name);
    await this.#send("POST", `/account/orders/${id}/photos`, form);
  }

  async printInvoice(id: number): Promise<void> {
    const { job } = await this.#ask<"can_ask_for_invoice">("POST", `/account/orders/${id}/invoice`);
    while ((await this.#ask<"invoice_gets_ready">("GET", job)).state !== "ready")
      await new Promise((resolve) => setTimeout(resolve, 100));
  }

  async delete(id: number): Promise<void> {
    await this.#send("DELETE", `/account/orders/${id}`);
  }
}

export const labelOf = ({ id, state, coupon }: Order): string =>
  `Order ${id} is ${state}${coupon === undefined ? "" : `, with the coupon ${coupon.toUpperCase()}`}`;
